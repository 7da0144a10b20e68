"""Each sample by its name."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from morphsynth.samples import drawings, eutectic
from primitives.catalogue.kinds import Array
from primitives.errors import InputError, did_you_mean, listed

SAMPLE = "sample:"
# Only those that scikit-image need not download.
_SHIPPED = (
    "brick",
    "camera",
    "cell",
    "coffee",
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


def _motorcycle(view: int) -> Array:
    import skimage.data

    return skimage.data.stereo_motorcycle()[view]


_MADE: dict[str, Callable[[], Array]] = {
    "boolean_model": drawings.boolean_model,
    "eutectic": lambda: eutectic.eutectic()[0],
    "flexures": lambda: eutectic.faulted_eutectic()[0],
    "gel": lambda: drawings.gel()[0],
    "grains": lambda: drawings.grains() != 0,
    "grains_3d": lambda: drawings.grains(volume=True) != 0,
    "motorcycle_left": lambda: _motorcycle(0),
    "motorcycle_right": lambda: _motorcycle(1),
    "road": lambda: drawings.road()[0],
    "shapes": drawings.shapes,
    "traffic": lambda: drawings.road()[1],
}


def sample(name: str) -> Array:
    if name in _MADE:
        made = _MADE[name]()
        return made * np.uint8(255) if made.dtype == bool else made
    if name not in _SHIPPED:
        names = sorted([*_SHIPPED, *_MADE])
        raise InputError(
            f"there is no sample '{name}', only {listed(names, 'and')}{did_you_mean(name, names)}"
        )
    import skimage.data

    return getattr(skimage.data, name)()


def absolute(path: str) -> str:
    """A name of the same file or sample that holds in any current folder."""
    return path if path.startswith(SAMPLE) else str(Path(path).absolute())
