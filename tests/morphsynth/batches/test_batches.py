import csv
import json
import os
import pickle
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import tifffile
from PIL import Image

import morphsynth
from morphsynth.batches import workers
from morphsynth.writing.locking import claimed

COUNTING = "input image: mask\noutput count(image)\n"
ROOT = Path(__file__).parents[3]


def dots(number):
    image = np.zeros((24, 128), np.uint8)
    image[4:8, 1 : 2 * number : 2] = 255
    return image


def folder_of(number, program=COUNTING):
    """Image n holds n objects."""
    Path("in").mkdir()
    for n in range(1, number + 1):
        Image.fromarray(dots(n)).save(f"in/{n}.png")
    Path("p.morph").write_text(program)


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def stamps():
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in Path("out").glob("*.png")}


def assert_complete(number):
    assert [(row["image"], row["value"]) for row in rows("out/results.csv")] == [
        (f"in/{n}.png", str(n)) for n in range(1, number + 1)
    ]
    assert len(rows("out/objects.csv")) == number * (number + 1) // 2
    assert all(morphsynth.read_image(f"out/{n}.overlay.png").pixels.any() for n in range(1, number + 1))
    assert not list(Path("out").glob(".morphsynth-*"))


@contextmanager
def process(*arguments):
    """A Python process, which is ended with all that it has started."""
    child = subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        start_new_session=True,
    )
    try:
        yield child
    finally:
        if child.poll() is None:
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()


def wait_until(condition):
    end = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.002)


def test_folders_globs_and_the_record(command):
    folder_of(3)
    Path("in/1.png").rename("in/é 1.PNG")
    for litter in ("Thumbs.db", "._2.png", "notes.txt"):
        Path("in", litter).write_text("not an image")
    assert command("run", "p.morph", "in", "-o", "out")[0] == 0
    assert [row["image"] for row in rows("out/results.csv")] == ["in/2.png", "in/3.png", "in/é 1.PNG"]
    record = json.loads(Path("out/run.json").read_text())
    assert (record["morphsynth"], record["finished"], len(record["inputs"])) == (
        morphsynth.__version__,
        True,
        3,
    )
    assert record["program"] == Path("out/program.morph").read_text()
    assert record["program"].startswith("version 2")
    assert [
        each["value"] for each in json.loads(command("run", "p.morph", "*/?.png", "--json")[1])["results"]
    ] == [2, 3]


def test_only_what_has_changed_is_done_again(command):
    folder_of(5)

    def redone(*flags):
        before = stamps()
        command("run", "p.morph", "in", "-o", "out", *flags)
        return sorted(name[0] for name, stamp in stamps().items() if before.get(name) != stamp)

    assert (len(redone()), redone()) == (5, [])
    Image.fromarray(dots(1)[::-1]).save("in/1.png")
    Path("out/2.overlay.png").write_bytes(b"cut")
    Path("out/3.overlay.png").unlink()
    Path("out/.done/4.json").write_text('{"key": ')
    assert redone() == ["1", "2", "3", "4"]
    assert_complete(5)
    Path("p.morph").write_text("# a comment changes nothing\n" + COUNTING)
    assert (redone(), len(redone("--pixel-size", 2))) == ([], 5)
    Path("p.morph").write_text(COUNTING.replace("count", "total_area"))
    assert len(redone("--pixel-size", 2)) == 5
    assert [rows("out/results.csv")[0][name] for name in ("value", "calibrated", "unit")] == [
        "4",
        "16.0",
        "um2",
    ]


def test_an_old_result_never_passes_for_a_new_one_and_no_other_file_is_lost(command):
    folder_of(2, "input image: mask\noutput image")
    command("run", "p.morph", "in", "-o", "out")
    Path("out/1.labels.png").write_text("the user's own")
    Path("in/2.png").write_text("damaged")
    Path("p.morph").write_text(COUNTING)
    status, out, _ = command("run", "p.morph", "in", "-o", "out")
    assert (status, out.splitlines()[-1]) == (1, "1 of 2 done; failed: in/2.png")
    assert sorted(stamps()) == ["1.labels.png", "1.overlay.png"]


def test_results_beside_the_images_are_neither_inputs_nor_over_them(command):
    folder_of(2)
    for _ in range(2):
        assert command("run", "p.morph", "in", "-o", "in")[1].splitlines()[-1].startswith("2 of 2")
    status, _, errors = command("run", "p.morph", "in/1.png", "in/1.overlay.png", "-o", "in")
    assert (status, "is an input" in errors) == (2, True)


def test_slice_by_slice_with_a_second_channel(command):
    stack = np.array([[dots(n), dots(1)] for n in (3, 5)])
    tifffile.imwrite("a.tif", stack, imagej=True, metadata={"axes": "ZCYX"})
    Path("p.morph").write_text("input a: mask\ninput b: mask\noutput count(a - b)")
    command("run", "p.morph", "a.tif", "--with", "b=a.tif#2", "--channel", 1, "--slice", "each", "-o", "out")
    assert [(row["image"], row["value"]) for row in rows("out/results.csv")] == [
        ("a.tif [slice 1]", "2"),
        ("a.tif [slice 2]", "4"),
    ]
    assert sorted(stamps()) == ["a-slice1.overlay.png", "a-slice2.overlay.png"]


def test_a_folder_of_second_images_is_paired_by_stem(command):
    folder_of(3, "input a: mask\ninput b: mask\noutput count(a - b)")
    Path("seeds").mkdir()
    for name, number in (("2_mask", 2), ("3", 1)):
        Image.fromarray(dots(number)).save(f"seeds/{name}.png")
    status, out, _ = command("run", "p.morph", "in", "--with", "b=seeds", "--json")
    assert (status, [each["value"] for each in json.loads(out)["results"]]) == (1, [None, 0, 2])


def test_two_runs_cannot_share_a_folder(command):
    folder_of(1)
    with claimed(Path("out")):
        assert "another run" in command("run", "p.morph", "in", "-o", "out")[2]


def test_a_program_pickles():
    program = morphsynth.parse("input x: grey up to 255\noutput count(opening(x > 9, square(0.5 um)))")
    assert pickle.loads(pickle.dumps(program))(morphsynth.Image(dots(3), 0.5)) == 3


def test_a_killed_run_resumes(command):
    folder_of(60)
    with process("morphsynth", "run", "p.morph", "in", "-o", "out", "--jobs", 2):
        wait_until(lambda: Path("out/5.overlay.png").exists() and Path("out/run.json").exists())
    kept = stamps()
    assert command("run", "p.morph", "in", "-o", "out", "--jobs", 1)[0] == 0
    assert kept.items() <= stamps().items()
    assert_complete(60)


class Fatal:
    """Stands for a task; a process that receives it ends, as under the system's killer."""

    def __reduce__(self):
        return os._exit, (9,)

    def failure(self, message):
        return message


def test_a_process_that_dies_fails_only_its_own_task():
    assert list(workers.on_processes([int, Fatal(), list, dict], 2)) == [0, workers._DIED, [], {}]


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker(command):
    distributed = pytest.importorskip("distributed")
    folder_of(60)
    # The scheduler's health routes would otherwise listen on every interface.
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as started:
        started.enter_context(
            process("distributed.cli.dask_scheduler", *loopback, "--port", 0, "--scheduler-file", "s.json")
        )
        wait_until(lambda: Path("s.json").exists() and Path("s.json").read_text().rstrip().endswith("}"))
        address = json.loads(Path("s.json").read_text())["address"]
        worker = (
            "distributed.cli.dask_worker",
            address,
            *loopback,
            "--nthreads",
            1,
            "--no-nanny",
            "--local-directory",
            "dask",
        )
        victim, _ = (started.enter_context(process(*worker)) for _ in range(2))
        with distributed.Client(address, timeout=180) as client:
            client.wait_for_workers(2, timeout=180)
        run = started.enter_context(
            process("morphsynth", "run", "p.morph", "in", "-o", "out", "--scheduler", address)
        )
        wait_until(lambda: stamps() or run.poll() is not None)
        victim.kill()
        assert len(stamps()) < 60
        assert run.wait(180) == 0
    assert_complete(60)


def test_a_pool_on_windows_has_no_more_processes_than_it_can_wait_for(monkeypatch):
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    with workers._pool(128) as pool:
        assert pool._max_workers == 61
