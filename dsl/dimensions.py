"""Which values and parameters are lengths, areas or volumes."""

from collections.abc import Sequence
from typing import NamedTuple

from primitives.catalogue.kinds import Kind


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


NONE, LENGTH, AREA, SURFACE = Dimension(), Dimension(lengths=1), Dimension(areas=1), Dimension(-1, cubes=1)

LENGTHS = {
    *("diameter", "width", "length", "breadth", "geodesic_length", "total_length", "gap_to", "clearance"),
    *("distance", "distance_to", "geodesic_distance", "propagation", "quench", "neighbour_distance"),
    *("feret_diameter", "diametral_variation", "centre_distance", "major_axis", "minor_axis", "thickness"),
    *("thickness_map", "mean_intercept", "position", "network_length", "box_side"),
    *("body_length", "inner_diameter", "outer_diameter", "pixels_across"),
}
RESULTS = dict.fromkeys(LENGTHS, LENGTH) | dict.fromkeys(["area", "total_area", "filled_area"], AREA)
RESULTS["perimeter"] = SURFACE
# These give a value in the unit of their grey image or their measures.
SUMMARIES = {
    *("total", "mean", "middle", "least", "greatest", "deviation", "percentile", "of_children"),
    *("intensity", "peak", "contrast", "mean_level", "level", "level_summary", "level_within"),
}
# Their results do not grow with the levels of the image.
SCALE_FREE = {
    *("normalise", "normalise_phases", "standardise", "prominence", "colour_distance", "stain"),
    *("arrowing", "disparity"),
}
SUMS, PRODUCTS = {"+", "-", "add", "subtract"}, {"*": 1, "multiply": 1, "/": -1, "divide": -1}
_LENGTH_PARAMETERS = {
    *("radius", "side", "length", "width", "sigma", "reach", "distance", "merge", "largest"),
    *("size", "limit", "spacing", "k", "steps"),
}


def of_parameter(function: str, name: str) -> Dimension | None:
    """None for a parameter that is no size, or whose unit is that of the image's levels."""
    if name == "pixels":
        return LENGTH if function.startswith("diameter") else AREA
    return LENGTH if name in _LENGTH_PARAMETERS else NONE if name in ("angle", "n") else None


def of_result(name: str, kind: Kind, operands: Sequence[tuple[Kind, Dimension | None]]) -> Dimension | None:
    """None for what could be anything, such as a plain number."""
    given = [dimension for _, dimension in operands]
    if name in RESULTS:
        return RESULTS[name]
    if name in PRODUCTS:
        left, right = given
        return (left or NONE).times(right or NONE, PRODUCTS[name]) if left or right else None
    if name in (*SUMS, "negated", "whole_pixels", "to_hexagonal"):
        return next((each for each in given if each and any(each)), next(filter(None, given), None))
    carried = [dimension for its, dimension in operands if its in (Kind.GREY, Kind.MEASURES)]
    if name in SUMMARIES:
        return carried[0] if carried else NONE
    if kind is Kind.GREY:  # a filtered distance is still one
        is_a_size = carried and carried[0] and any(carried[0]) and name not in (*SCALE_FREE, "log_scale")
        return carried[0] if is_a_size else None
    return NONE
