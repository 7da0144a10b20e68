"""What an annotation says of a number besides its range: whether it is a length, an area or a grey level."""

from enum import Enum, auto
from typing import NamedTuple


class Dimension(NamedTuple):
    """The powers of three units. An area is a volume in a stack, so its power depends on the image."""

    lengths: int = 0  # in steps of the finest spacing
    areas: int = 0  # in the file's own pixels or voxels
    cubes: int = 0  # areas too, but in squares or cubes of the finest spacing

    def power(self, axes: int) -> int:
        return self.lengths + axes * (self.areas + self.cubes)

    def times(self, other: "Dimension", exponent: int = 1) -> "Dimension":
        return Dimension(*(own + exponent * theirs for own, theirs in zip(self, other, strict=True)))

    @property
    def in_cubes(self) -> "Dimension":
        return Dimension(self.lengths, 0, self.cubes + self.areas)


NONE = Dimension()
LENGTH = Dimension(lengths=1)
AREA = Dimension(areas=1)
SURFACE = Dimension(lengths=-1, cubes=1)  # a length on a flat image, and an area in a volume


class Trait(Enum):
    ODD = auto()  # the side of an element, which has a centre only if it is odd
    IN_LEVELS = auto()  # in the unit of its grey image or its measures, as a grey result is by default
    SCALE_FREE = auto()  # it does not grow with the image's levels
    LOGARITHMIC = auto()  # it grows with them, but not in proportion
    SUMMED = auto()  # over pixels: it grows as an area does, but is reported without a unit
    ON_VOXELS = auto()  # measured on the file's own pixels, however unequal their sides
    ON_EVEN_GRID = auto()  # no spacing changes it, or it needs all the objects at once
