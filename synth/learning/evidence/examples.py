"""From what the user gives to the scenes on which programs are judged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np

from dsl import core
from dsl.interpreter import CONVERSIONS, gaps_of
from dsl.syntax import Input
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import InputError, about, listed
from primitives.geodesy.labelling import numbered
from primitives.inputs.calibration import Spacing, checked_spacing, resampled, resized
from primitives.inputs.conversion import extent
from primitives.inputs.labels import apparent_kind, common_kind
from primitives.inputs.sampling import sampled_inputs
from synth.learning.evidence.click_outlines import around_clicks
from synth.search.budget import Budget
from synth.search.marks import Count, Instances, Marks, Pixels, Points, on_grid
from synth.search.scene import Scene
from synth.terms import MAIN_INPUT


@dataclass(frozen=True)
class Clicked:
    """Rows and columns, each as an array of shape (n, 2)."""

    wanted: Array
    unwanted: Array


@dataclass(frozen=True)
class Classes:
    """The number of each pixel's class, where that is `known`."""

    numbers: Array
    known: Array


@dataclass(frozen=True)
class Example:
    name: str
    inputs: Mapping[str, Array]  # the image, or each of its channels
    marks: Pixels | Instances | Clicked | Classes | int | None
    marks_name: str = ""
    spacing: Spacing = None

    @property
    def image(self) -> Array:
        return self.inputs[MAIN_INPUT]


def working_pixel_size(examples: Sequence[Example]) -> float | None:
    """The side of the squares or cubes to which all calibrated examples are brought: their median."""
    spacings = (checked_spacing(each.spacing, len(extent(each.image))) for each in examples)
    sizes = [min(spacing) for spacing in spacings if spacing]
    return median_low(sizes) if sizes else None


def scenes_of(examples: Sequence[Example], budget: Budget) -> tuple[list[Scene], list[Scene], Kind]:
    """The scenes with marks and those without, and the type of input that suits every image."""
    marked = [example for example in examples if example.marks is not None]
    _require_something_to_learn(marked)
    _require_alike(examples)
    kinds = {apparent_kind(example.image) for example in marked}
    kind = common_kind(kinds) if len(marked[0].inputs) == 1 else Kind.GREY
    separate = any(isinstance(example.marks, Instances) for example in examples)

    size = working_pixel_size(marked)

    def scene(example: Example) -> Scene:
        spacing = checked_spacing(example.spacing, len(extent(example.image)))
        declared = core.declared(Input(MAIN_INPUT, kind, without_defects=True))
        with about(example.name):
            images = [CONVERSIONS[kind](image) for image in example.inputs.values()]
            gaps = [gaps_of(declared, image) for image in example.inputs.values()]
            images, grid = sampled_inputs(images, gaps, spacing)
        zoom = resized(1.0, spacing, (size,) * len(spacing), lengths=1) if spacing and size else 1
        shape = tuple(max(1, round(zoom * side)) for side in extent(images[0]))
        pairs = zip(example.inputs, images, strict=True)
        inputs = {name: np.ascontiguousarray(resampled(image, shape)) for name, image in pairs}
        field = None if grid.field is None else resampled(grid.field, shape)
        marks = _within(_marks(example, inputs[MAIN_INPUT], separate=separate), field)
        made = Scene(example.name, inputs, budget, marks, (size,) * len(shape) if spacing and size else None)
        made.grid = made.grid._replace(field=field)
        return made

    return [*map(scene, marked)], [scene(each) for each in examples if each.marks is None], kind


def _marks(example: Example, image: Array, *, separate: bool) -> Marks:
    """The marks on the grid of squares or cubes on which programs run."""
    shape = extent(image)
    match marks := example.marks:
        case Clicked():
            drawn_on = example.image.shape[:2]
            wanted, unwanted = (on_grid(at, drawn_on, shape) for at in (marks.wanted, marks.unwanted))
            return Points(around_clicks(image, wanted, unwanted), wanted, unwanted)
        case Pixels() if separate and marks.complete:  # a label image with one object looks like a mask
            return Instances(numbered(marks.wanted), marks.unwanted).resized(shape)
        case Pixels() | Instances():
            return marks.resized(shape)
    blank = Pixels.unmarked(shape)
    return Count(blank, marks) if isinstance(marks, int) else blank


def _within(marks: Marks, field: Array | None) -> Marks:
    """A missing region is filled with a reflection of the image, of which the marks say nothing."""
    if field is None:
        return marks
    if isinstance(marks, Instances):
        return Instances(numbered(marks.labels * field), marks.ground & field)
    if type(marks) is Pixels:
        return replace(marks, wanted=marks.wanted & field, unwanted=marks.unwanted & field)
    return marks


def _require_alike(examples: Sequence[Example]) -> None:
    volumes = {len(extent(example.image)) == 3: example.name for example in examples}
    if len(volumes) > 1:
        raise InputError(f"{volumes[True]} is a volume and {volumes[False]} is flat; learn from one kind")


def _require_something_to_learn(examples: Sequence[Example]) -> None:
    wanted = unwanted = 0
    for example in examples:
        match marks := example.marks:
            case Clicked():
                wanted, unwanted = wanted + len(marks.wanted), 1
            case int():
                wanted, unwanted = wanted + marks, 1
            case Pixels() | Instances():
                wanted, unwanted = wanted + marks.pixels.totals[0], unwanted + marks.pixels.totals[1]
    if not examples:
        raise InputError("no image has marks; mark at least one")
    names = listed([example.marks_name for example in examples], "and")
    if not wanted:
        raise InputError(f"nothing is marked as wanted in {names}; mark at least one object")
    if not unwanted:
        raise InputError(f"nothing is marked as background in {names}; mark or leave some")
    for place, example in enumerate(examples):
        for other in examples[:place]:
            is_same = all(map(np.array_equal, example.inputs.values(), other.inputs.values()))
            if is_same and _contradict(example.marks, other.marks):
                raise InputError(
                    f"{other.name} and {example.name} are the same picture, but {other.marks_name} and "
                    f"{example.marks_name} contradict each other; keep one of them"
                )


def _contradict(one: object, other: object) -> bool:
    """Two people never draw the same outline, so masks must disagree on most of what they mark."""
    if isinstance(one, Marks) and isinstance(other, Marks):
        one, other = one.pixels, other.pixels
        against = np.count_nonzero(one.wanted & other.unwanted | one.unwanted & other.wanted)
        return bool(against > 2 * np.count_nonzero(one.wanted & other.wanted))
    return isinstance(one, int) and isinstance(other, int) and abs(one - other) > max(one, other) / 2
