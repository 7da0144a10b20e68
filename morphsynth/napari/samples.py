"""The samples that napari's File menu offers."""

from functools import partial
from typing import Any

import morphsynth


def _layers(name: str) -> list[tuple[Any, dict[str, str], str]]:
    return [(morphsynth.read_image(f"sample:{name}").pixels, {"name": name}, "image")]


coins, shapes, eutectic, grains_3d = (
    partial(_layers, name) for name in ("coins", "shapes", "eutectic", "grains_3d")
)
