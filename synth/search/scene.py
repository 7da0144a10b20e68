"""An image as a search sees it: it computes candidates, and holds what the user has marked on it."""

from collections.abc import Mapping
from copy import copy
from functools import cached_property
from math import prod

import numpy as np

from dsl.interpreter import Evaluator
from primitives.catalogue.kinds import Array
from primitives.inputs.calibration import Spacing
from primitives.inputs.conversion import extent
from primitives.inputs.gaps import Gaps
from synth.judging.scorer import Scorer, binned, sampled
from synth.search.budget import Budget, SharedCache
from synth.search.marks import Marks, Pixels, Window
from synth.terms import MAIN_INPUT

FIELD = "the field"  # an input of a reduced view; none of a user's can have this name


class Scene(Evaluator):
    """An image, a volume or the channels of either, by the names that programs give them."""

    def __init__(
        self,
        name: str,
        inputs: Mapping[str, Array],
        budget: Budget,
        marks: Marks | None = None,
        spacing: Spacing = None,
        gaps: Mapping[str, Gaps | None] | None = None,
    ) -> None:
        super().__init__(inputs, SharedCache(budget), spacing, gaps)
        self.name, self.budget = name, budget
        self.image = self.given.get(MAIN_INPUT, next(iter(self.given.values())))
        self.size = prod(self.shape)
        self.marks = marks or Pixels.unmarked(extent(self.image))
        self.zoom = 1  # how many of the user's pixels lie along one of these
        self.origin = self  # the user's image, of which this is a part, a copy or all

    @cached_property
    def scorer(self) -> Scorer:
        return Scorer(self.image, self.given.get(FIELD))

    def like(self, inputs: Mapping[str, Array], marks: Marks | None = None) -> "Scene":
        """A copy with other pixels of the same size."""
        other = Scene(self.name, inputs, self.budget, marks or self.marks, _even_spacing(self, 1))
        other.zoom, other.origin = self.zoom, self.origin
        return other

    def part(self, window: Window | None = None, zoom: int = 1) -> "Scene":
        other = reduced_copy(self, self.budget, zoom, window, self.marks)
        other.name, other.zoom, other.origin = self.name, self.zoom * zoom, self.origin
        return other

    def with_marks(self, marks: Marks) -> "Scene":
        other = copy(self)
        other.marks = marks
        return other


def reduced_copy(
    scene: Evaluator, budget: Budget, zoom: int, window: Window | None = None, marks: Marks | None = None
) -> Scene:
    """A window of any image, with `zoom` pixels each way made into one."""
    window = window or tuple(slice(0, side) for side in extent(next(iter(scene.given.values()))))
    ends = [side.stop - (side.stop - side.start) % zoom for side in window]
    centres = tuple(slice(side.start + zoom // 2, end, zoom) for side, end in zip(window, ends, strict=True))
    inputs = {name: _shrunk(image[window], zoom) for name, image in scene.given.items()}
    small = Scene("", inputs, budget, marks and marks.cropped(centres), _even_spacing(scene, zoom))
    field = None if scene.grid.field is None else _shrunk(scene.grid.field[window], zoom)
    small.grid = small.grid._replace(field=field, white=scene.grid.white)
    return small


def _even_spacing(scene: Evaluator, zoom: int) -> Spacing:
    return scene.spacing and (zoom * min(scene.spacing),) * len(scene.shape)


def _shrunk(image: Array, zoom: int) -> Array:
    holds_objects = image.dtype.kind in "bi"
    return np.ascontiguousarray(sampled(image, zoom) if holds_objects else binned(image, zoom))
