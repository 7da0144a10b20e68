"""The size of a pixel, as files and users spell it."""

import math
import re
import unicodedata

from primitives.errors import InputError
from primitives.inputs.calibration import MICROMETRES

METRE = 1e6  # micrometres
SPELT_UNITS = {"micron": "um", "micrometer": "um", "micrometre": "um", "nanometer": "nm", "nanometre": "nm"}
RARE_UNITS = {
    **dict.fromkeys(("pm", "picometer", "picometre"), 1e-6),
    **dict.fromkeys(("å", "angstrom", "ångström"), 1e-4),
    **dict.fromkeys(("millimeter", "millimetre"), 1e3),
    **dict.fromkeys(("centimeter", "centimetre"), 1e4),
    **dict.fromkeys(("m", "meter", "metre"), METRE),
}


def micrometres_in(unit: object) -> float:
    """The length of a unit; 0 for pixels, for the inches of a printer and for what is unknown."""
    unescaped = re.sub(r"\\u([0-9a-fA-F]{4})", lambda match: chr(int(match[1], 16)), str(unit))
    name = unicodedata.normalize("NFKC", unescaped).strip().lower().replace("\u03bc", "u")
    name = name.removesuffix("s") if len(name) > 3 else name
    return MICROMETRES.get(SPELT_UNITS.get(name, name)) or RARE_UNITS.get(name, 0.0)


def known_steps(steps: dict[str, float]) -> dict[str, float]:
    """Those that are sizes; a file gives 0 or NaN for the others."""
    return {axis: float(step) for axis, step in steps.items() if 0 < step < math.inf}


def parsed_pixel_size(size: float | str | tuple[float, ...]) -> tuple[float, ...]:
    """One size for all axes, or one for each, in micrometres.

    >>> parsed_pixel_size("2 x 0,5 x 0,5"), parsed_pixel_size("250 nm")
    ((2.0, 0.5, 0.5), (0.25,))
    """
    text = "x".join(map(str, size)) if isinstance(size, tuple | list) else str(size).strip()
    if re.fullmatch(r"[1-9]\d*,\d+[^\d,.]*", text):
        raise InputError(f"a pixel size of {text} could be one number or two; write 1.5 for one, 1x5 for two")
    commas_part = "." in text or (text.count(",") == 2 and not re.search("[x×]", text))
    parts = re.split("[x×,]" if commas_part else "[x×]", text)
    found = [re.fullmatch(r"\s*(\d*[.,]?\d+(?:e[+-]?\d+)?)\s*(\D*)", part) for part in parts]
    last_unit = (found[-1] and found[-1][2]) or "um"
    sizes = [float(m[1].replace(",", ".")) * micrometres_in(m[2] or last_unit) if m else 0 for m in found]
    if len(sizes) > 3 or not all(0 < each < math.inf for each in sizes):
        raise InputError(
            "a pixel size is a length such as 0.5, 0.5um or 250nm, or depth, height and width as in "
            f"2x0.5x0.5um, not '{text}'"
        )
    return tuple(sizes)
