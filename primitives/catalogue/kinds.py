"""The types of the program language, and the annotations with which operators declare them.

An operator whose result is annotated with several kinds (`Image`, `Objects`) returns the kind that it
was given, and all its parameters with that same annotation must agree. `AnyImage` and `Region` accept
the same kinds without being tied to the result.
"""

from dataclasses import dataclass
from enum import StrEnum
from math import inf
from typing import Annotated, Any, TypeAlias

from numpy.typing import NDArray

from primitives.catalogue.dimensions import AREA, LENGTH, NONE, Trait

Array: TypeAlias = NDArray[Any]


class Kind(StrEnum):
    COLOUR = "colour"
    GREY = "grey"
    MASK = "mask"
    LABELS = "labels"
    HIERARCHY = "hierarchy"
    ELEMENT = "element"
    PATTERN = "pattern"
    NUMBER = "number"
    TRUTH = "truth"
    MEASURES = "measures"
    CONDITION = "condition"
    TABLE = "table"
    TEXT = "text"
    WORD = "word"

    @property
    def phrase(self) -> str:
        """The kind as a message names it."""
        return _PHRASES.get(self, f"a {self}")


_PHRASES = {
    Kind.COLOUR: "a colour image",
    Kind.GREY: "a grey image",
    Kind.LABELS: "a label image",
    Kind.ELEMENT: "an element",
    Kind.TRUTH: "a yes or no",
    Kind.MEASURES: "a number per object",
    Kind.CONDITION: "a condition on objects",
}
PICTURES = (Kind.COLOUR, Kind.GREY, Kind.MASK, Kind.LABELS)


@dataclass(frozen=True, eq=False)
class Takes:
    """The kinds that an annotation stands for. Compared by identity, which is what ties parameters."""

    kinds: tuple[Kind, ...]


@dataclass(frozen=True)
class Range:
    """The valid values of a numeric parameter, both ends included."""

    low: float = -inf
    high: float = inf

    @property
    def in_a_volume(self) -> "Range":
        """A radius or a length spans three axes there, so its usual range would exhaust the memory."""
        highs: dict[float, int] = {
            LARGEST_RADIUS: LARGEST_SOLID_RADIUS,
            2 * LARGEST_RADIUS + 1: 2 * LARGEST_SOLID_RADIUS + 1,
        }
        return Range(self.low, highs.get(self.high, self.high))

    def __str__(self) -> str:
        if self.high == inf:
            return "of any finite size" if self.low == -inf else f"of at least {self.low:g}"
        return f"from {self.low:g} to {self.high:g}"


@dataclass(frozen=True, eq=False)
class Depends:
    """The annotation of a number, for each word that an earlier parameter may be."""

    parameter: str
    hints: dict[str, Any]


Colour = Annotated[Array, Takes((Kind.COLOUR,))]
Grey = Annotated[Array, Takes((Kind.GREY,))]
Mask = Annotated[Array, Takes((Kind.MASK,))]
Labels = Annotated[Array, Takes((Kind.LABELS,))]
Image = Annotated[Array, Takes((Kind.GREY, Kind.MASK))]
AnyImage = Annotated[Array, Takes((Kind.GREY, Kind.MASK))]
Objects = Annotated[Array, Takes((Kind.MASK, Kind.LABELS))]
Region = Annotated[Array, Takes((Kind.MASK, Kind.LABELS))]
Picture = Annotated[Array, Takes((Kind.GREY, Kind.MASK, Kind.LABELS))]
Photograph = Annotated[Array, Takes((Kind.GREY, Kind.COLOUR))]
Amount = Annotated[Array | float, Takes((Kind.GREY, Kind.MASK, Kind.NUMBER))]
Element = Annotated[Array, Takes((Kind.ELEMENT,))]
Pattern = Annotated[Array, Takes((Kind.PATTERN,))]
Measures = Annotated[Array, Takes((Kind.MEASURES,))]
Condition = Annotated[Array, Takes((Kind.CONDITION,))]
Cells = Annotated[Array | float, Takes((Kind.MEASURES, Kind.NUMBER))]
AnyNumber = Annotated[float, Takes((Kind.NUMBER,))]  # an undefined one too
Table = Annotated[dict[str, Array], Takes((Kind.TABLE,))]

LARGEST_RADIUS = 2000
LARGEST_SOLID_RADIUS = 127
Size = Annotated[float, Range(0)]
Share = Annotated[float, Range(0, 1)]
Count = Annotated[int, Range(0), NONE]
Angle = Annotated[float, NONE]
Radius = Annotated[float, Range(0, LARGEST_RADIUS), LENGTH]
Side = Annotated[int, Range(1, 2 * LARGEST_RADIUS + 1), LENGTH, Trait.ODD]
Length = Annotated[float, Range(1, 2 * LARGEST_RADIUS + 1), LENGTH]
Distance = Annotated[Size, LENGTH]
Area = Annotated[Size, AREA]
Level = Annotated[float, Trait.IN_LEVELS]
Height = Annotated[Size, Trait.IN_LEVELS]  # a difference of levels

# Results: a number for each object, or for each pixel.
VoxelMeasures = Annotated[Measures, Trait.ON_VOXELS]
Lengths = Annotated[Measures, LENGTH]
Areas = Annotated[VoxelMeasures, AREA]
Levels = Annotated[Measures, Trait.IN_LEVELS]
Distances = Annotated[Grey, LENGTH]
Costs = Annotated[Distances, Trait.IN_LEVELS]  # levels summed along a path
ScaleFree = Annotated[Grey, Trait.SCALE_FREE]

# A program never writes these parameters: they are filled in for it.
HIDDEN = "hidden"
Version = Annotated[int, HIDDEN]  # of the format, where version 1 computed otherwise
Steps = Annotated[Array | None, HIDDEN]  # the sides of a voxel in steps of the finest, if they are unequal
PixelSize = Annotated[tuple[float, ...] | None, HIDDEN]  # the calibration: micrometres along each axis
White = Annotated[float | None, HIDDEN]  # the top of the scale of the image's colours
Stretch = Annotated[float, HIDDEN]  # from the scale of a floor's levels to that of the image
Field = Annotated[Array | None, HIDDEN]  # what is not missing, if a broad region is
