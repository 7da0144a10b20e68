"""A result folder holds one run, and nothing that is not morphsynth's is lost."""

import csv
import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

from morphsynth.batches.task import Task
from morphsynth.writing import result_folder
from morphsynth.writing.outcomes import Outcome
from morphsynth.writing.summary import with_warnings

COUNT = "input image: grey\nfound = image > 100\noutput count(found)\n"
RUN = ("run", "p.morph", "in", "-o", "out")
OTHER = ("run", "other.morph", "in", "-o", "out")
ASK = ("ask", "in/2.png", "the particles", "-o", "out", "--report")
LEARN = ("learn", "in/2.png", "mask.png", "--evaluations", "20", "-o", "out", "--report", "out/report.html")
THREE = [("in/1.png", "1"), ("in/2.png", "2"), ("in/3.png", "3")]
ROOT = Path(__file__).parents[3]


def save(path, number):
    pixels = np.full((40, 200), 10, np.uint8)
    for left in range(10, 20 * number, 20):
        pixels[15:25, left : left + 10] = 200
    Path(path).parent.mkdir(exist_ok=True)
    Image.fromarray(pixels).save(path)


@pytest.fixture(autouse=True)
def images(command):
    """Image n holds n objects."""
    for number in (1, 2, 3):
        save(f"in/{number}.png", number)
    save("mask.png", 2)
    Path("p.morph").write_text(COUNT)
    Path("other.morph").write_text(COUNT.replace("count(found)", "found"))


def rows(path="out/results.csv"):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def values(folder="out"):
    return [(row["image"], row["value"]) for row in rows(f"{folder}/results.csv")]


def names(folder="out"):
    return sorted(path.name for path in Path(folder).glob("[!.]*"))


def contents(folder="out"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def process(*arguments, **streams):
    line = [sys.executable, "-m", "morphsynth", *arguments]
    return subprocess.run(line, env=os.environ | {"PYTHONPATH": str(ROOT)}, text=True, **streams)


@pytest.mark.parametrize("first", [ASK, LEARN, (*RUN, "--save", "overlay,objects,labels,rois", "--report")])
@pytest.mark.parametrize("second", ["same", "other"])
def test_every_edited_file_is_kept_and_said(command, first, second):
    command(*first)
    for name in names():
        with Path("out", name).open("ab") as file:
            file.write(b"\n ")
    edited = contents()
    status, out, errors = command(*(first if second == "same" else OTHER), "--json")
    kept = [Path(path) for path in json.loads(out)["kept"]]
    files = [
        file for path in kept for file in (path.iterdir() if path.is_dir() else [path]) if file.is_file()
    ]
    assert (status, "out/kept-1" in errors) == (0, True)
    assert {file.name: file.read_bytes() for file in files} == edited


@pytest.mark.parametrize("name", ["results.csv", "objects.csv", "run.json", "program.morph", "2.overlay.png"])
@pytest.mark.parametrize("arguments", [RUN, ASK[:-1]])
def test_a_file_that_was_never_ours_is_kept(command, name, arguments):
    Path("out").mkdir()
    for each in (name, "notes.txt"):
        Path("out", each).write_text("mine")
    assert f"out/kept-1/{name}" in command(*arguments)[2]
    assert (contents("out/kept-1"), contents()["notes.txt"]) == ({name: b"mine"}, b"mine")


def test_our_own_files_are_replaced_without_a_trace(command):
    for arguments in (ASK, ASK, LEARN, (*OTHER, "--report"), RUN):
        status, _, errors = command(*arguments)
        assert (status, "kept" in errors) == (0, False)
    assert names() == [
        *(f"{number}.overlay.png" for number in (1, 2, 3)),
        *("objects.csv", "program.morph", "results.csv", "run.json"),
    ]


@pytest.mark.parametrize("spelling", ["in/2.png", "./in/../in/2.png", "{here}/in/2.png"])
@pytest.mark.parametrize("flags", [(), ("--save", "labels")])
def test_rerunning_one_image_keeps_the_other_rows(command, spelling, flags):
    command(*RUN)
    save("in/2.png", 5)
    name = spelling.format(here=Path.cwd())
    assert "other images (2)" in command("run", "p.morph", name, "-o", "out", *flags)[2]
    assert values() == [THREE[0], (name, "5"), THREE[2]]
    assert [row["image"] for row in rows("out/objects.csv")] == ["in/1.png", *[name] * 5, *["in/3.png"] * 3]
    record = json.loads(Path("out/run.json").read_text())
    assert [each["image"] for each in record["inputs"]] == ["in/1.png", name, "in/3.png"]


def test_an_image_that_is_rerun_alone_keeps_its_kinds_of_files(command):
    command(*RUN, "--save", "labels,rois")
    save("in/2.png", 5)
    command("run", "p.morph", "in/2.png", "-o", "out")
    assert (np.array(Image.open("out/2.labels.png")).max(), "2.rois.zip" in names()) == (5, True)


def test_an_image_of_the_same_name_from_elsewhere_gets_a_row_and_files_of_its_own(command):
    command(*RUN)
    save("more/2.png", 7)
    for _ in range(2):
        command("run", "p.morph", "more/2.png", "-o", "out")
    assert values() == [*THREE, ("more/2.png", "7")]
    assert {"2.overlay.png", "2-2.overlay.png"} <= set(names())


def test_images_that_were_moved_or_copied_with_their_results_are_not_counted_twice(command, monkeypatch):
    command(*RUN)
    Path("in").rename("plates")
    assert "3 of them by an earlier run" in command("run", "p.morph", "plates", "-o", "out")[1]
    for folder in ("plates", "out"):
        shutil.copytree(folder, f"copy/{folder}")
    monkeypatch.chdir("copy")
    assert "3 of them by an earlier run" in command("run", "../p.morph", "plates", "-o", "out")[1]
    assert values() == [(f"plates/{number}.png", str(number)) for number in (1, 2, 3)]


@pytest.mark.parametrize(
    "arguments",
    [("run", "other.morph", "in/2.png"), ("run", "p.morph", "in/2.png", "--pixel-size", 2), ASK[:3]],
)
def test_another_run_on_some_images_sets_the_earlier_one_aside_whole(command, arguments):
    command(*RUN, "--report")
    before = contents()
    assert "kept in out/kept-1" in command(*arguments, "-o", "out")[2]
    assert contents("out/kept-1") == before
    assert [image for image, _ in values()] == ["in/2.png"]
    assert not {"1.overlay.png", "report.html"} & set(names())
    assert "3 of them by an earlier run" in command("run", "p.morph", "in", "-o", "out/kept-1")[1]


def test_a_second_input_is_a_setting_but_one_file_of_its_folder_is_the_same(command):
    Path("p.morph").write_text("input a: grey\ninput b: grey\noutput count(a > b)")
    for number in (1, 2, 3):
        save(f"less/{number}.png", 1)
    command(*RUN, "--with", "b=less")
    for number in (2, 3):
        command("run", "p.morph", f"in/{number}.png", "-o", "out", "--with", f"b=less/{number}.png")
    assert [value for _, value in values()] == ["0", "1", "2"]
    command("run", "p.morph", "in/3.png", "-o", "out", "--with", "b=mask.png")
    assert (values(), len(values("out/kept-1"))) == ([("in/3.png", "1")], 3)


def test_running_the_folders_own_program_after_an_edit(command):
    command(*RUN)
    Path("out/program.morph").write_text(edited := COUNT.replace("100", "250  # tuned"))
    command("run", "out/program.morph", "in/1.png", "-o", "out")
    assert (Path("out/program.morph").read_text(), values()) == (edited, [("in/1.png", "0")])
    assert "> 100" in Path("out/kept-1/program.morph").read_text()
    command(*RUN)
    assert Path("out/kept-2/program.morph").read_text() == edited


def test_an_earlier_result_that_is_an_input_stays(command):
    command(*OTHER)
    assert command("run", "p.morph", "out/2.result.png", "-o", "out")[0] == 0
    assert (values(), "2.result.png" in names()) == ([("out/2.result.png", "2")], True)


def test_an_input_with_the_name_of_a_result_is_refused_only_if_that_is_written(command):
    save("out/2.result.png", 2)
    before, seeds = contents(), ("--with", "seeds=out/2.result.png", "-o", "out")
    assert "is an input" in command("ask", "in/2.png", "the particles touching seeds", *seeds)[2]
    assert contents() == before
    assert command("ask", "in/2.png", "count the particles touching seeds", *seeds)[0] == 0
    assert before.items() < contents().items()


def test_a_run_goes_on_from_ask_and_pages_go_once_their_image_has_changed(command):
    command("ask", "in/2.png", "count the particles", "-o", "out", "--report")
    assert "1 of them by an earlier run" in command("run", "out/program.morph", "in", "-o", "out")[1]
    assert (values(), {"choices.png", "report.html"} <= set(names())) == (THREE, True)
    save("in/2.png", 4)
    command("run", "out/program.morph", "in", "-o", "out")
    assert not {"choices.png", "report.html"} & set(names())


@pytest.mark.parametrize("arguments", [RUN, OTHER])
def test_an_interrupted_run_loses_no_table(command, monkeypatch, arguments):
    command(*RUN)
    tables, call = {name: contents()[name] for name in ("results.csv", "objects.csv")}, Task.__call__

    def interrupted(task):
        if task.plane.name == "in/3.png":
            raise KeyboardInterrupt
        return call(task)

    with monkeypatch.context() as patch:
        patch.setattr(Task, "__call__", interrupted)
        status, _, errors = command(*arguments)
    assert (status, "kept-1" in errors) == (130, arguments is OTHER)
    assert tables.items() <= contents("out" if arguments is RUN else "out/kept-1").items()
    assert json.loads(Path("out/run.json").read_text())["finished"] is False
    assert command(*arguments)[0] == 0
    assert len(values()) == 3


@pytest.mark.parametrize("arguments", [RUN, OTHER])
def test_an_image_that_now_fails_loses_no_earlier_result(command, arguments):
    command(*RUN)
    Path("in/2.png").write_text("damaged")
    assert command(*arguments)[0] == 1
    assert values("out/kept-1") == THREE
    assert ("2.overlay.png" in names(), "2.overlay.png" in names("out/kept-1")) == (False, True)
    command(*arguments[:2], "in/1.png", "-o", "out")
    assert [bool(row["error"]) for row in rows()] == [False, True, False]


def test_a_run_in_which_all_fails_changes_nothing_and_a_mistyped_name_does_not_stay(command):
    command(*RUN)
    before = contents()
    assert (command("run", "other.morph", "typo.png", "-o", "out")[0], contents()) == (2, before)
    command(*RUN, "typo.png")
    command(*RUN)
    assert values() == THREE


def test_a_full_disk_gives_a_message_and_loses_no_table(command, monkeypatch):
    command(*RUN)

    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(result_folder, "write_summary", full)
    status, _, errors = command(*RUN)
    assert (status, "free some space" in errors, values()) == (2, True, THREE)


@pytest.mark.parametrize("lost", [".done/1.json", ".done/1.objects.csv", "run.json"])
def test_rows_that_cannot_be_carried_on_are_kept(command, lost):
    command(*RUN)
    Path("out", lost).unlink()
    assert command("run", "p.morph", "in/2.png", "-o", "out")[0] == 0
    assert (values(), values("out/kept-1")) == ([THREE[1]], THREE)


def as_format_1():
    Path("out/.done/folder").unlink()
    for path in Path("out/.done").glob("*.json"):
        stored = json.loads(path.read_text())
        path.write_text(json.dumps({"key": "old", "files": stored["files"], "outcome": stored["outcome"]}))


@pytest.mark.parametrize("stated", ["version 1\n", ""])
def test_a_batch_of_format_1_goes_on(command, stated):
    Path("p.morph").write_text("version 1\n" + COUNT)
    command(*RUN)
    as_format_1()
    Path("p.morph").write_text(stated + COUNT)
    assert "another version" in command("run", "p.morph", "in/2.png", "-o", "out")[2]
    assert values() == values("out/kept-1") == THREE
    assert ["another version" in row["notes"] for row in rows()] == [True, False, True]
    assert "kept" not in command(*RUN)[2]
    assert not any(row["notes"] for row in rows())


def test_an_answer_of_format_1_is_kept_whole(command):
    command(*ASK)
    shutil.rmtree("out/.done")
    before = contents()
    command(*RUN)
    assert (contents("out/kept-1"), values()) == (before, THREE)


def test_a_folder_of_a_later_format_is_left_alone(command):
    command(*RUN)
    Path("out/.done/folder").write_text('{"format": 3}')
    assert "later morphsynth" in command(*OTHER)[2]
    assert values() == THREE


@pytest.mark.parametrize("arguments", [RUN, ASK, LEARN])
def test_a_closed_pipe_does_not_stop_the_writing(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    Path("in/notes.txt").write_text("so that there is a note too")
    assert process(*arguments, stdout=writer, stderr=writer).returncode == 0
    assert len(values()) == (3 if arguments is RUN else 1)
    if arguments is RUN:
        assert process(*RUN[:3], stdout=writer).returncode == 141
    os.close(writer)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", [RUN, ("export", "p.morph"), ("check", "p.morph")])
def test_a_full_disk_under_the_output(arguments):
    with Path("/dev/full").open("w") as full:
        done = process(*arguments, stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (2, "error: cannot write the output: No space left on device\n")


def test_the_warnings_of_ask_reach_the_table_and_stay(command):
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(0, 10, (128, 128)), 2)
    tifffile.imwrite("noise.tif", np.rint(10 + noise).astype(np.uint8))
    warnings = json.loads(command("ask", "noise.tif", "measure the nuclei", "-o", "out", "--json")[1])[
        "warnings"
    ]
    assert warnings
    for flags in ((), ("--save", "labels")):
        command("run", "out/program.morph", "noise.tif", "-o", "out", *flags)
        assert all(text in rows()[0]["notes"] for text in warnings)


def test_the_warnings_of_learn_reach_the_table(command):
    Path("counts.csv").write_text("image,count\n1.png,1\n2.png,2\n3.png,3\n")
    command("learn", "in", "counts.csv", "--evaluations", 20, "-o", "out")
    assert ["warning: a count can be right" in row["notes"] for row in rows()] == [True] * 3


def test_a_warning_goes_to_the_images_that_it_names():
    images = ["1.tif", "11.tif", "my 1.tif", "1.tif [slice 2]"]
    warnings = ["on 11.tif: none", "fits my 1.tif and 1.tif [slice 2] worse", "unsure", "1.tif scores 0.1"]
    notes = [with_warnings(Outcome(name), warnings, images).notes for name in images]
    chosen = [[warnings.index(note.removeprefix("warning: ")) for note in each] for each in notes]
    assert chosen == [[2, 3], [0, 2], [1, 2], [1, 2]]


def test_an_expected_fit_is_checked_whatever_ran_before(command):
    save("blank.png", 0)
    command("run", "p.morph", "blank.png", "-o", "out")
    Path("p.morph").write_text(COUNT.replace("100", "100  [expect fit 0.90 as objects]"))
    for _ in range(2):
        assert "far worse" in command("run", "p.morph", "blank.png", "-o", "out")[2]
        assert "far worse" in rows()[0]["notes"]


def test_what_is_to_be_saved_is_saved_or_said(command, monkeypatch):
    monkeypatch.setattr("morphsynth.batches.tiles.running.TILED_UNASKED", 100)
    command(*RUN, "--save", "labels,rois")
    assert {"1.labels.png", "1.rois.zip"} <= set(names())
    assert "nothing is saved" in command(*RUN[:3], "--save", "labels")[2]
    assert "cannot give them: objects, overlay" in command(*RUN)[2]
    assert "cannot give them: labels" in command(*RUN, "--save", "labels", "--tile", 64)[2]
    Path("p.morph").write_text("input image: grey\noutput opening(image, disk(1))")
    assert "no objects: rois" in command(*RUN, "--save", "rois")[2]


def test_a_report_replaces_only_an_unchanged_report(command):
    for image in ("in/1.png", "in/2.png"):
        assert command("run", "p.morph", image, "--report")[2] == ""
    Path("report.html").write_text(
        edited := Path("report.html").read_text("utf-8").replace("<h1>", "<h1>My "), "utf-8"
    )
    assert json.loads(command("run", "p.morph", "in", "--report", "--json")[1])["kept"] == [
        "report.kept-1.html"
    ]
    assert Path("report.kept-1.html").read_text("utf-8") == edited


def test_a_report_that_was_put_into_the_folder_goes_with_its_run(command):
    command(*RUN)
    command(*RUN[:3], "--report", "out/report.html")
    command(*OTHER)
    assert "report.html" not in names()


@pytest.mark.parametrize("name", ["mine.py", "mine.ipynb"])
def test_export_keeps_what_it_would_replace(command, name):
    Path(name).write_text("mine")
    kept = name.replace(".", ".kept-1.")
    assert kept in command("export", "p.morph", "-o", name)[2]
    assert (Path(kept).read_text(), command("export", "p.morph", "-o", name)[2]) == ("mine", "")


@pytest.mark.parametrize("flags", [("in/1.png",), ("in",), ("new.txt",), ("new.py", "--notebook")])
def test_export_refuses_any_other_name(command, flags):
    before = contents("in"), names(".")
    assert command("export", "p.morph", "-o", *flags)[0] == 2
    assert (contents("in"), names(".")) == before


@pytest.mark.parametrize(("heading", "marked"), [("size", False), ("größe", True)])
def test_a_heading_outside_ascii_brings_a_byte_order_mark(command, heading, marked):
    Path("p.morph").write_text(f'input image: grey\noutput column("{heading}", area(image > 100))', "utf-8")
    command(*RUN)
    assert contents()["1.result.csv"].startswith(b"\xef\xbb\xbf") == marked
    assert list(rows("out/1.result.csv")[0]) == [heading]
