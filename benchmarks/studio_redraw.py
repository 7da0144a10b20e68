"""The time from moving a slider in the studio to the new result on the canvas, in headless Chromium."""

import argparse
import shutil
import statistics
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from playwright.sync_api import sync_playwright
from skimage.transform import resize

import morphsynth
from morphsynth.reading.layout import Reading
from morphsynth.report.settings import numbers_of, with_number
from morphsynth.studio.keeping import Keeper
from morphsynth.studio.server import serving
from morphsynth.studio.workspace import Workspace

CASES = {
    "coins": "count the round coins that do not touch the border",
    "hubble_deep_field": "count the stars",
    "shapes": "the narrow particles",
}
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Each value is new, so nothing from that statement on is in the cache. The clock stops after the next frame.
DRAG = """async (slider, moves) => {
  const { watch } = await import("./state.js");
  let drawn = () => {};
  watch(["result"], () => drawn());
  const [start, times] = [slider.valueAsNumber, []];
  const reach = Math.min(slider.max - start, start) || slider.max / 4;
  const step = Math.max(reach / moves, Number.isInteger(start) ? 1 : 0);
  const values = Array.from({ length: moves }, (_, move) => start + (move + 1) * step);
  for (const value of [...values.filter((value) => value <= slider.max), start]) {
    const began = performance.now();
    await new Promise((done) => {
      drawn = done;
      slider.value = value;
      slider.dispatchEvent(new Event("input"));
    });
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    times.push(performance.now() - began);
  }
  return times.slice(0, -1);
}"""


def studio_on(sample: str, question: str, side: int, folder: Path) -> Workspace:
    pixels = morphsynth.read_image(f"sample:{sample}").pixels
    pixels = resize(pixels, (side, side), order=int(sample != "shapes"), preserve_range=True).astype(np.uint8)
    np.save(path := folder / f"{sample}.npy", pixels)
    workspace = Workspace(Keeper(folder / sample), Reading())
    workspace.gallery.add([str(path)])
    workspace.edit(str(morphsynth.ask(pixels, question, budget=120).program))
    return workspace


def program_alone(workspace: Workspace, index: int) -> float:
    """The milliseconds that the statements take to redo, without the page, after a change of one number."""
    program, times = morphsynth.parse(workspace.work.current.program), []
    number = numbers_of(program)[index]
    for move in (1, 2, 3):
        value = (
            max(1, number.value - 2 * move) if isinstance(number.value, int) else number.value * 0.98**move
        )
        changed, began = with_number(program, number, value), time.perf_counter()
        workspace.trace(changed, workspace.gallery[1]).value_of(changed.block.result)
        times.append(1000 * (time.perf_counter() - began))
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=1024, help="of the square images, in pixels")
    parser.add_argument("--moves", type=int, default=8, help="of each slider")
    options = parser.parse_args()
    print(
        "| image | number dragged | redraw, median ms | slowest | the program alone |\n|---|---|--:|--:|--:|"
    )
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for sample, question in CASES.items():
            workspace = studio_on(sample, question, options.side, Path(folder))
            with (
                serving(workspace) as address,
                browser.new_page(viewport={"width": 1440, "height": 900}) as page,
            ):
                page.goto(address)
                page.locator("#steps li").first.wait_for()
                for index, slider in enumerate(page.locator("#steps [type=range]").all()):
                    alone, times = program_alone(workspace, index), slider.evaluate(DRAG, options.moves)
                    figures = f"{statistics.median(times):.0f} | {max(times):.0f} | {alone:.0f}"
                    print(f"| {sample} | `{slider.get_attribute('aria-label')}` | {figures} |", flush=True)


if __name__ == "__main__":
    main()
