"""What a program finds where there is nothing, and what its floor costs on images that are not blank.

    python benchmarks/blank_controls.py ask|learn FOLDER... [--sets NAME...]

A folder holds labelled sets, each with info.json, images/ and masks/. A program is found from three images of
a set. It is run on the set's other images, and on two blanks for each of a few: the image's widest patch of
real ground, mirrored to fill the frame; and noise of that patch's level and strength under uneven light.
"""

import argparse
import json
import re
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage as ndi

import morphsynth
from primitives.geodesy.labelling import labelled
from synth.judging.agreement import Form, agreement

FAIR_SCORE = 0.5  # a program under it finds the wrong things, which the ground may hold too
LEAST_PATCH = 48  # pixels a side


def truth_of(path: Path) -> np.ndarray:
    return np.array(Image.open(path.parents[1] / "masks" / path.name)).astype(np.int32)


def blanks_of(path: Path) -> list[np.ndarray]:
    pixels, truth = morphsynth.read_image(path).pixels, truth_of(path)
    room = ndi.distance_transform_cdt(np.pad(~ndi.binary_dilation(truth > 0, iterations=6), 1))[1:-1, 1:-1]
    (row, column), reach = np.unravel_index(room.argmax(), room.shape), room.max() - 1
    if 2 * reach < LEAST_PATCH:
        return []
    patch = pixels[row - reach : row + reach, column - reach : column + reach]
    margins = [(0, max(side - len(patch), 0)) for side in truth.shape] + [(0, 0)] * (patch.ndim - 2)
    real = np.pad(patch, margins, "symmetric")
    rows, columns = np.indices(real.shape[:2]) / max(real.shape) - 0.5
    light = (1 - 0.1 * (rows**2 + columns**2)).reshape(real.shape[:2] + (1,) * (real.ndim - 2))
    grain = np.diff(patch.astype(float), axis=1).std() / 2**0.5
    drawn = np.random.default_rng(0).normal(light * patch.mean(axis=(0, 1)), grain)
    return [real, drawn.round().clip(0, np.iinfo(real.dtype).max).astype(real.dtype)]


def trial(how: str, folder: Path) -> np.ndarray:
    """Without the floor and with it: the score, and the shares of real and drawn blanks that stay empty."""
    info, paths = json.loads((folder / "info.json").read_text()), sorted(folder.glob("**/images/*"))[:15]
    shown, by_object = paths[len(paths) // 6 :: len(paths) // 3][:3], info["kind"] == "instance"
    if how == "ask":
        program = morphsynth.ask(shown, info["question"], budget=60).program
    else:
        masks = [truth_of(path) if by_object else truth_of(path) > 0 for path in shown]
        program = morphsynth.learn(shown, masks, evaluations=600).program
    bare = morphsynth.parse(
        re.sub(r"(?:above_floor|distinct_phase)\((\w+), .*ratio=[^)]*\)", r"\1", str(program))
    )
    others, form = [path for path in paths if path not in shown], Form.OBJECTS if by_object else Form.REGION
    blanks = list(filter(None, map(blanks_of, others[:4])))
    figures = np.full((2, 3), np.nan)
    for row, each in zip(figures, (bare, program), strict=True):
        row[0] = np.mean([agreement(labelled(each(path)), truth_of(path), form) for path in others])
        if blanks:
            row[1:] = np.mean([[not each(blank).any() for blank in pair] for pair in blanks], axis=0)
    return figures


def line(name: str, figures: np.ndarray) -> str:
    return f"{name:22}" + "".join(f"{before:10.3f} {after:.3f}" for before, after in figures.T)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("how", choices=("ask", "learn"))
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--sets", nargs="+", default=())
    options, results = parser.parse_args(), []
    print(f"{'without and with':22}{'score':>16}{'real blanks':>16}{'drawn blanks':>16}")
    for folder in sorted(file.parent for each in options.folders for file in each.glob("*/info.json")):
        if not options.sets or folder.name in options.sets:
            results.append(trial(options.how, folder))
            print(line(folder.name, results[-1]), flush=True)
    print(line("mean", np.nanmean(results, axis=0)))
    fair = [figures for figures in results if figures[1, 0] >= FAIR_SCORE]
    if fair:
        print(line(f"the {len(fair)} fair programs", np.nanmean(fair, axis=0)))


if __name__ == "__main__":
    main()
