"""How soon the command line refuses what is past a limit, with its address space capped at 1 GB;
and how the time of a batch grows with its images and their objects.

python benchmarks/batch_limits.py
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tifffile

CAP = 2**30


def script(text: str) -> str:
    path = Path(f"{len(list(Path().iterdir()))}.morph")
    path.write_text(f"input x: grey\n{text}\n")
    return path.name


def cases() -> dict[str, list[str]]:
    Path("huge.pgm").write_bytes(b"P5 100000 100000 255 ")
    tifffile.imwrite("huge.tif", np.zeros((8, 8), np.uint8), compression="zlib", metadata=None)
    with tifffile.TiffFile("huge.tif", mode="r+") as file:
        for tag in ("ImageWidth", "ImageLength"):
            file.pages.first.tags[tag].overwrite(10**5)
    np.save("volume.npy", np.indices((9, 9, 9)).sum(axis=0) % 5 == 0)
    with zipfile.ZipFile("many.zip", "w") as archive:
        for number in range(100_001):
            archive.writestr(f"{number}.roi", b"")
    defs = ["def f0(y: grey):\nreturn ~y"]
    defs += [f"def f{n + 1}(y: grey):\nreturn {' | '.join([f'f{n}(y)'] * 9)}" for n in range(7)]
    plain, coins = script("output x > 9"), "sample:coins"
    return {
        "a picture of 100000×100000": ["ask", "huge.pgm", "count the particles"],
        "a TIFF of 100000×100000": ["run", plain, "huge.tif"],
        "a disk of 100000": ["run", script("output opening(x, disk(100000))"), coins],
        "a ball of 2000": ["run", script("output opening(x, ball(2000))"), "volume.npy"],
        "a size of 100000 in a question": ["ask", "sample:shapes", "dilate the particles by 100000 pixels"],
        "the same on a volume": ["ask", "volume.npy", "dilate the particles by 100000 pixels"],
        "a script of 10 MB": ["run", script("# long\n" * 1_500_000), coins],
        "a script nested 5000 deep": ["run", script(f"output {'~(' * 5000}x{')' * 5000}"), coins],
        "defs that expand to millions of calls": ["run", script("\n".join([*defs, "output f7(x)"])), coins],
        "a question of 5000 words": ["ask", coins, "very " * 5000],
        "an archive of 100001 ROIs": [
            "run",
            script("input y: mask\noutput y"),
            coins,
            "--with",
            "y=many.zip",
        ],
    }


def growing() -> Iterator[tuple[str, list[str]]]:
    y, x = np.indices((4480, 4480), np.int16)
    disks = np.uint8(200) * (np.hypot(y % 10 - 5, x % 10 - 5) < 3.5)
    for side in (1420, 4480):
        tifffile.imwrite(f"{side}.tif", disks[:side, :side])
        arguments = [script("output count(x > 9)"), f"{side}.tif", "--save", "rois", "-o", f"rois{side}"]
        yield f"ROIs for {(side // 10) ** 2} objects", arguments
    paired = script("input y: mask\noutput count(y & (x > 9))")
    for number in (250, 2500):
        Path(f"in{number}").mkdir()
        for each in range(number):
            tifffile.imwrite(f"in{number}/{each}.tif", disks[:40, :40])
        shutil.copytree(f"in{number}", f"with{number}")
        arguments = [paired, f"in{number}", "--with", f"y=with{number}", "-o", f"out{number}", "-j", "1"]
        yield f"{number} small images with a `--with` folder", arguments
        yield "the same, resumed", arguments


def growth() -> None:
    print("\n| batch | processor seconds |\n|---|--:|")
    for title, arguments in growing():
        before = sum(os.times()[2:4])
        subprocess.run(
            [sys.executable, "-m", "morphsynth", "run", *arguments], capture_output=True, check=True
        )
        print(f"| {title} | {sum(os.times()[2:4]) - before:.1f} |", flush=True)


def main() -> None:
    print("| input | exit status | seconds | processor seconds | message |\n|---|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for title, arguments in cases().items():
            start, before = time.perf_counter(), sum(os.times()[2:4])
            done = subprocess.run(
                [sys.executable, "-m", "morphsynth", *arguments],
                capture_output=True,
                text=True,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
            )
            times = f"{time.perf_counter() - start:.2f} | {sum(os.times()[2:4]) - before:.2f}"
            message = done.stderr.partition("\n")[0][:200].replace("|", "/")
            print(f"| {title} | {done.returncode} | {times} | {message} |")
        growth()


if __name__ == "__main__":
    main()
