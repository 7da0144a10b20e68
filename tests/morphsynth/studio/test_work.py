"""The folder in which the studio keeps its work."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image as Pillow

import morphsynth
from morphsynth.reading.layout import Reading
from morphsynth.studio.keeping import kept_for, kept_in
from morphsynth.studio.workspace import Workspace
from morphsynth.work.folder import Attempt, Offer, read_work
from morphsynth.work.marks import Fault, Mark

from scenes import Scene, disk

VERSION_1 = Path(__file__).with_name("work-1")
SCENE = Scene(large=[disk(12)] * 3)
STROKES = (
    Mark(True, tuple((x + 0.5, y + 0.5) for y, x in np.argwhere(SCENE.mask)[200:201].tolist()), 5),
    Mark(False, ((0, 1), (150, 1)), 3),
)


def saved(path, pixels=None):
    path.parent.mkdir(exist_ok=True)
    Pillow.fromarray(SCENE.photograph() if pixels is None else pixels).save(path)
    return str(path)


@pytest.fixture
def marked(workspace, tmp_path):
    [source] = workspace.gallery.add([saved(tmp_path / "a.png")])
    workspace.set_marks(source, STROKES)
    return source


def test_all_that_is_kept_comes_back(workspace, marked):
    text = '# "é" \\ <b> \u2028 =1+1\r\nnot a program\ud800'
    with workspace.keeper.changing() as work:
        offer = Offer(text, 0.5, 0.25, "a", "b", ("c",), ("d",), (("e", "f"),))
        work.attempts = [
            Attempt(text, True, (offer,), text, text, (Fault(1, "split", ((1, 2), (3, 4)), 2, 3),))
        ]
    again = read_work(workspace.keeper.folder)
    assert (again.attempts, vars(again.images[0])) == (work.attempts, vars(marked))


def test_a_folder_of_version_1_opens_whole(tmp_path):
    with kept_in(shutil.copytree(VERSION_1, tmp_path / "work")) as keeper:
        workspace = Workspace(keeper, Reading())
        [source] = workspace.gallery.sources
        assert workspace.trace(morphsynth.parse(keeper.work.current.program), source).value == 24
        with keeper.changing():
            assert [mark.pixel for mark in source.marks] == [(54, 45), (20, 10)]
    old, new = (json.loads((each / "studio.json").read_text()) for each in (VERSION_1, keeper.folder))
    for offer in (offer for attempt in old["attempts"] for offer in attempt["offers"]):
        offer["takes"] = ""
    assert new == old | {"version": 2}


def test_whole_numbers_may_be_written_with_a_point(tmp_path):
    state = json.loads((VERSION_1 / "studio.json").read_text(), parse_int=float)
    (tmp_path / "studio.json").write_text(json.dumps(state))
    work, plain = read_work(tmp_path), read_work(VERSION_1)
    assert repr((work.current, work.images)) == repr((plain.current, plain.images))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"version": 3}', "newer than this"),
        ('{"version": 1, "ima', "damaged"),
        ("[]", "damaged"),
        ("", "damaged"),
    ],
)
def test_a_file_that_cannot_be_read_is_left_alone(tmp_path, text, cause):
    (tmp_path / "studio.json").write_text(text)
    with pytest.raises(morphsynth.MorphsynthError, match=cause), kept_in(tmp_path):
        pass
    assert (tmp_path / "studio.json").read_text() == text


def test_a_failed_write_is_told_and_leaves_the_last_state(workspace, marked, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(morphsynth.MorphsynthError, match=r"not saved.*No space"):
        workspace.set_marks(marked, ())
    assert read_work(workspace.keeper.folder).images[0].marks == STROKES


def test_two_studios_never_share_a_folder(tmp_path):
    image = saved(tmp_path / "a.png")
    with kept_for([image]) as first, kept_for([image]) as second:
        assert first.folder != second.folder
        with pytest.raises(morphsynth.MorphsynthError, match="another studio"), kept_in(first.folder):
            pass
    with kept_for([str(tmp_path)]) as again:
        assert again.folder == first.folder


def test_files_of_one_name_are_told_apart_by_their_folders(workspace, tmp_path):
    files = [saved(tmp_path / name) for name in ("day 1/a.png", "day 2/a.png", "day 2/b.png")]
    assert [each.name for each in workspace.gallery.add(files)] == ["day 1/a.png", "day 2/a.png", "b.png"]


def test_removing_an_image_leaves_the_users_file(workspace, marked, tmp_path):
    workspace.gallery.remove(marked)
    assert (tmp_path / "a.png").exists()


def test_marks_are_not_kept_on_a_file_of_another_size(workspace, marked, tmp_path):
    saved(tmp_path / "a.png", SCENE.photograph()[:50])
    assert workspace.gallery.state(marked) == "changed"
    with pytest.raises(morphsynth.MorphsynthError, match="another size"):
        workspace.gallery.accept(marked)
    assert marked.marks == STROKES


def test_learn_reads_the_folder(workspace, marked, command, tmp_path):
    folder = workspace.keeper.folder
    status, output, _ = command("learn", folder, "--evaluations", 60, "-o", "out")
    assert (status, "1.000 on the examples" in output) == (0, True)
    assert morphsynth.load("out/program.morph")(SCENE.photograph())[marked.marks[0].pixel]
    saved(tmp_path / "a.png", 255 - SCENE.photograph())
    with pytest.raises(morphsynth.MorphsynthError, match=r"a\.png has changed"):
        morphsynth.learn(folder)
    (tmp_path / "a.png").unlink()
    with pytest.raises(morphsynth.MorphsynthError, match=r"a\.png is missing"):
        morphsynth.learn(folder)
