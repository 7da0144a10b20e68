"""Writing to a name that is a link."""

import pytest

from morphsynth import MorphsynthError
from morphsynth.writing.keeping import write_keeping


def test_a_link_to_a_file_of_another_kind_is_refused(tmp_path):
    (image := tmp_path / "well.png").write_bytes(b"pixels")
    (link := tmp_path / "script.py").symlink_to(image)
    with pytest.raises(MorphsynthError, match=r"link to .*well\.png"):
        write_keeping(link, "print()", [])
    assert image.read_bytes() == b"pixels"
    assert sorted(tmp_path.iterdir()) == [link, image]


def test_a_link_to_a_script_is_written_through(tmp_path):
    (script := tmp_path / "real.py").write_text("mine")
    (link := tmp_path / "script.py").symlink_to(script)
    [kept] = write_keeping(link, "print()", [])
    assert (script.read_text(), kept.read_text()) == ("print()", "mine")
