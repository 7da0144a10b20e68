"""The labelled images that the judge is fitted on: the sets of a folder, altered copies, and drawn scenes."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage as ndi

from primitives.inputs.conversion import single_plane

from scenes import KINDS, Example, drawn

DRAWN = "drawn"
QUESTIONS = {"instance": "the particles", "semantic": "the phase"}  # for a set that has none


@dataclass(frozen=True)
class Source:
    """Says how to make an example, so that it can be sent to another process."""

    set: str
    path: Path | None = None
    seed: int | None = None  # of the drawing, or of the alteration

    @property
    def is_real(self) -> bool:
        return self.seed is None

    @property
    def origin(self) -> str:
        """The first word of its authors. Sets of one origin may share their images, or their looks."""
        return info_of(self.path).get("authors", self.set).split()[0] if self.path else DRAWN

    def example(self) -> Example:
        if self.path is None:
            return drawn(self.set.removeprefix(f"{DRAWN} "), self.seed)
        info = info_of(self.path)
        image = single_plane(np.array(Image.open(self.path)))
        truth = np.array(Image.open(self.path.parents[1] / "masks" / self.path.name)).astype(np.int32)
        by_object = info["kind"] == "instance"
        example = Example(
            image,
            truth if by_object else truth != 0,
            info.get("question", QUESTIONS[info["kind"]]),
            by_object,
            is_exact=False,
        )
        return example if self.is_real else altered(example, np.random.default_rng(self.seed))


def info_of(image: Path) -> dict[str, str]:
    return json.loads(
        next(each / "info.json" for each in image.parents if (each / "info.json").exists()).read_text()
    )


def sources(
    folders: list[Path], copies: int = 0, scenes: int = 0, most: int | None = None
) -> Iterator[Source]:
    """Sets of one name are one set. Each gives at most so many images, and that many altered copies.

    Two-valued images need no judge, and are left out.
    """
    sets: dict[str, dict[str, Path]] = {}
    for info in sorted(info for folder in folders for info in folder.glob("*/info.json")):
        for path in sorted(info.parent.glob("**/images/*")):
            if Image.open(path).mode != "1":
                sets.setdefault(info.parent.name, {}).setdefault(path.name, path)
    for name, named in sets.items():
        paths = list(named.values())
        if most and len(paths) > most:
            paths = [paths[place] for place in np.linspace(0, len(paths) - 1, most).round().astype(int)]
        yield from (Source(name, path) for path in paths)
        yield from (
            Source(name, paths[-1 - seed % len(paths)], seed + len(name) * 1000) for seed in range(copies)
        )
    yield from (Source(f"{DRAWN} {KINDS[seed % len(KINDS)]}", None, seed) for seed in range(scenes))


def altered(example: Example, random: np.random.Generator) -> Example:
    """Resized, and perhaps inverted, noisy, unevenly lit, with a strip, or within a rim."""
    scale = random.uniform(0.55, 1.3) if example.by_object else random.uniform(0.75, 1.4)
    size = [round(side * scale) for side in example.truth.shape[::-1]]
    image = np.array(Image.fromarray(example.image).resize(size, Image.BICUBIC), float)
    truth = np.array(Image.fromarray(example.truth.astype(np.int32)).resize(size, Image.NEAREST))
    image = 255 * ((image - image.min()) / np.ptp(image)) ** random.uniform(0.7, 1.4)
    if random.random() < 0.4 and "blood cell" not in example.question:  # a stain has its colour
        image = 255 - image
    rows, columns = (
        axis / side - 0.5 for axis, side in zip(np.indices(truth.shape), truth.shape, strict=True)
    )
    planes = image.reshape(*truth.shape, -1).T
    if random.random() < 0.4:
        planes[:] = (
            0.7 * planes + 75 * (0.5 + random.choice([rows, columns, 0.5 - 2 * (rows**2 + columns**2)])).T
        )
    if random.random() < 0.5:
        image += ndi.gaussian_filter(random.normal(0, random.uniform(2, 14), image.shape), 0.4)
    if random.random() < 0.12:
        outside = np.hypot(rows, columns) > 0.48
        planes[:, outside.T], truth[outside] = random.choice([0, 255]), 0
    picture = Image.fromarray(image.clip(0, 255).astype(np.uint8))
    if random.random() < 0.15:
        pen, top, ink = ImageDraw.Draw(picture), int(0.92 * size[1]), random.permutation(["black", "white"])
        pen.rectangle((0, top, *size), ink[0])
        pen.text(
            (8, top + 2), "HV 15.0 kV   WD 9 mm   x2,000", ink[1], ImageFont.load_default(0.05 * size[1])
        )
        truth[top:] = 0
    return replace(example, image=np.array(picture), truth=truth.astype(example.truth.dtype))
