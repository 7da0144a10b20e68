"""The images named `sample:NAME`: some that ship inside scikit-image, and some that are drawn here."""

from collections.abc import Callable

import numpy as np

from primitives.errors import InputError, did_you_mean, listed
from primitives.kinds import Array

SAMPLE = "sample:"
# Only those that scikit-image need not download.
_SHIPPED = (
    "brick",
    "camera",
    "cell",
    "coins",
    "grass",
    "gravel",
    "horse",
    "hubble_deep_field",
    "immunohistochemistry",
    "microaneurysms",
    "page",
    "retina",
    "text",
)


def _shapes() -> Array:
    """Four large disks (one cut by the border), three small ones, two washers, three bars and two needles."""
    rows, columns = np.mgrid[:300, :400]

    def disk(row: int, column: int, radius: int) -> Array:
        return np.hypot(rows - row, columns - column) <= radius

    def bar(row: int, column: int, width: int, degrees: float) -> Array:
        turned = ((columns - column) - 1j * (rows - row)) * np.exp(-1j * np.radians(degrees))
        return (np.abs(turned.real) <= 36) & (np.abs(turned.imag) <= width / 2)

    pieces = [disk(50, 50, 24), disk(150, 250, 27), disk(250, 150, 22), disk(150, 381, 24)]
    pieces += [disk(50, 250, 7), disk(150, 50, 8), disk(265, 365, 7)]
    pieces += [disk(50, 345, 26) & ~disk(50, 345, 11), disk(250, 50, 25) & ~disk(250, 50, 9)]
    pieces += [bar(50, 150, 16, 20), bar(150, 150, 15, 110), bar(250, 250, 17, 150)]
    pieces += [bar(100, 300, 3, 10), bar(225, 320, 4, 60)]
    return np.logical_or.reduce(pieces) * np.uint8(255)


def _eutectic() -> Array:
    from morphsynth.eutectic import eutectic

    return eutectic()[0] * np.uint8(255)


_DRAWN: dict[str, Callable[[], Array]] = {"shapes": _shapes, "eutectic": _eutectic}


def sample(name: str) -> Array:
    if name in _DRAWN:
        return _DRAWN[name]()
    if name not in _SHIPPED:
        names = sorted([*_SHIPPED, *_DRAWN])
        raise InputError(
            f"there is no sample '{name}', only {listed(names, 'and')}{did_you_mean(name, names)}"
        )
    import skimage.data

    return getattr(skimage.data, name)()
