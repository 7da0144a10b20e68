"""The dimension of a call's result and of its parameters, from the signature of what it calls."""

from primitives.catalogue.dimensions import AREA, LENGTH, NONE, SURFACE, Dimension

LENGTHS = {
    *("diameter", "width", "length", "breadth", "geodesic_length", "total_length", "gap_to", "clearance"),
    *("distance", "distance_to", "geodesic_distance", "propagation", "quench", "neighbour_distance"),
    *("feret_diameter", "diametral_variation", "centre_distance", "major_axis", "minor_axis", "thickness"),
    *("thickness_map", "mean_intercept", "position", "network_length", "box_side"),
    *("body_length", "inner_diameter", "outer_diameter", "pixels_across"),
}
RESULTS = dict.fromkeys(LENGTHS, LENGTH) | dict.fromkeys(["area", "total_area", "filled_area"], AREA)
RESULTS["perimeter"] = SURFACE
_LENGTH_PARAMETERS = {
    *("radius", "side", "length", "width", "sigma", "reach", "distance", "merge", "largest"),
    *("size", "limit", "spacing", "k", "steps"),
}


def of_parameter(function: str, name: str) -> Dimension | None:
    """None for a parameter that is no size, or whose unit is that of the image's levels."""
    if name == "pixels":
        return LENGTH if function.startswith("diameter") else AREA
    return LENGTH if name in _LENGTH_PARAMETERS else NONE if name in ("angle", "n") else None
