"""What is parsed is kept between runs, and a bad cache never changes a result."""

import lark
import pytest

from primitives import keeping


@pytest.fixture
def runs(monkeypatch, tmp_path):
    """Each call stands for a new process, and tells whether it had to build the value."""
    monkeypatch.setenv("MORPHSYNTH_CACHE", str(tmp_path / "cache"))

    def run(make=lambda: {"words": [1, 2]}):
        built = []

        def build():
            built.append(True)
            return make()

        build.__module__ = "dsl.sample"
        return keeping.kept(build)(), bool(built)

    return run


def test_a_later_run_reads_what_the_first_built(runs):
    assert [runs(), runs()] == [({"words": [1, 2]}, True), ({"words": [1, 2]}, False)]


@pytest.mark.parametrize("damage", [lambda x: b"", lambda x: x[:-3], lambda x: x.replace(b"words", b"swore")])
def test_a_damaged_entry_is_built_again(runs, tmp_path, damage):
    runs()
    (entry,) = (tmp_path / "cache").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [runs(), runs()] == [({"words": [1, 2]}, True), ({"words": [1, 2]}, False)]


def test_a_folder_that_cannot_be_written_costs_only_time(runs, tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    assert [runs(), runs()] == [({"words": [1, 2]}, True)] * 2


def test_any_change_to_a_package_beneath_makes_an_entry_stale(runs, tmp_path, monkeypatch):
    (package := tmp_path / "package").mkdir()
    monkeypatch.setattr("primitives.__path__", [str(package)])
    monkeypatch.setattr(keeping, "_version_of", keeping._version_of.__wrapped__)
    (package / "grammar.lark").write_text("one")
    assert [runs()[1], runs()[1]] == [True, False]
    (package / "grammar.lark").write_text("two")
    assert runs()[1]


@pytest.mark.parametrize("parser", ["lalr", "earley"])
def test_a_kept_parser_parses_and_refuses_as_a_new_one(runs, parser):
    (new, _), (recalled, built) = (runs(lambda: lark.Lark("start: /a/+ /b/", parser=parser)) for _ in "12")
    assert not built and recalled.parse("aab") == new.parse("aab")
    with pytest.raises(lark.UnexpectedInput):
        recalled.parse("ba")
