"""ImageJ's calibration of grey values, by which it also stores signed ones."""

from typing import Any

import numpy as np

from primitives.catalogue.kinds import Array

OPTICAL_DENSITY = 21
# By their numbers in ImageJ, as functions of the stored level and the coefficients.
IMAGEJ_CURVES: dict[int, Any] = {
    **dict.fromkeys(range(4), lambda x, *terms: np.polyval(terms[::-1], x)),
    4: lambda x, a, b: a * np.exp(b * x),
    5: lambda x, a, b: a * x**b,
    6: lambda x, a, b: np.where(x, a * np.log(b * x), -1000 * a),
    7: lambda x, a, b, c, d: d + (a - d) / (1 + (x / c) ** b),
    8: lambda x, a, b, c, d: np.where(x > a, b * (x - a) ** c * np.exp((a - x) / d), 0),
    9: lambda x, a, b, c: a + b * np.log(x - c),
    10: lambda x, a, b, c, d: np.where((a <= x) & (x < d), c * ((x - a) / (d - x)) ** (1 / b), 0),
    11: lambda x, a, b, c: a * np.exp(-b * x) + c,
    12: lambda x, a, b, c, d: a + (b - a) * np.exp(-((x - c) ** 2) / (2 * d**2)),
    13: lambda x, a, b, c: a * (1 - np.exp(-b * x)) + c,
}


def imagej_values(file: Any, page: Any) -> Array | None:
    """The value that ImageJ measures for each stored level, unless that is the level itself."""
    stated = file.imagej_metadata or {}
    if "cf" not in stated or page.dtype not in (np.uint8, np.uint16) or page.samplesperpixel > 1:
        return None
    levels = np.arange(2 ** (8 * page.dtype.itemsize), dtype=float)
    terms = [float(stated[f"c{n}"]) for n in range(5) if f"c{n}" in stated]
    if stated["cf"] == OPTICAL_DENSITY and page.dtype == np.uint8:
        light = levels if page.photometric else 255 - levels
        values = np.log10(255 / np.maximum(light, 0.5))
    elif stated["cf"] in IMAGEJ_CURVES and terms:
        with np.errstate(all="ignore"):
            values = IMAGEJ_CURVES[stated["cf"]](levels, *terms)
    else:
        return None
    if stated.get("zeroclip"):
        values = np.maximum(values, 0)
    if np.array_equal(values, levels - 2**15):
        return values.astype(np.int16)
    return None if np.array_equal(values, levels) else values.astype(np.float32)
