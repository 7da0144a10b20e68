"""From napari's layers to images and marks, and from results to layers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer, Points

import morphsynth
from morphsynth import MorphsynthError

# What the values of a Labels layer may mean, with the options of `learn` that say so.
MEANINGS: dict[str, dict[str, bool] | None] = {
    "1 is wanted, 2 is not": None,
    "some objects, outlined": {"partial": True},
    "all the objects, outlined": {},
    "a class for each value": {"classes": True, "partial": True},
}
_PLACEMENT = ("scale", "translate", "rotate", "shear", "units")


@dataclass(frozen=True)
class Scene:
    """Some image layers, each a channel. `index` picks the plane or the volume along their first axes."""

    layers: Sequence[Image]
    index: tuple[int, ...]

    @classmethod
    def in_view(cls, layers: Sequence[Image], point: Sequence[float], *, volume: bool) -> "Scene":
        """At a point of napari's world, which its sliders give."""
        if not layers:
            raise MorphsynthError("there is no image; open one, and tick its layer")
        for other in layers[1:]:
            _require_same_grid(other, layers[0])
        leading = _shape(layers[0])[: -3 if volume else -2]
        place = layers[0].world_to_data(point)
        return cls(
            layers,
            tuple(int(np.clip(round(at), 0, size - 1)) for at, size in zip(place, leading, strict=False)),
        )

    @property
    def notes(self) -> list[str]:
        notes = []
        if self._spacing() and not self._has_units():
            notes.append("the layer's scale has no unit, and is taken as micrometres")
        if self.index:
            notes.append(f"only the part at {', '.join(map(str, self.index))} along the sliders is used")
        return notes

    def image(self) -> Any:
        """It may take a while, if the layers are read from disk."""
        planes = {
            each.name: morphsynth.Image(self._pixels(each), self._spacing(), each.name)
            for each in self.layers
        }
        return planes if len(planes) > 1 else planes[self.layers[0].name]

    def clicks(self, wanted: Points | None, unwanted: Points | None) -> morphsynth.Clicks:
        return morphsynth.Clicks(self._places(wanted), self._places(unwanted))

    def marks(self, layer: Labels, meaning: str) -> tuple[Any, dict[str, Any]]:
        _require_same_grid(layer, self.layers[0])
        labels, options = self._pixels(layer), MEANINGS[meaning]
        if options is not None:
            return labels, options
        if labels.max() > 2:
            raise MorphsynthError(f"{layer.name} has values above 2; say what its values mean")
        return morphsynth.Scribbles(labels == 1, labels == 2), {}

    def layer_of(self, name: str, value: Any, **more: Any) -> Layer | None:
        """A picture, where the image is. None for any other value."""
        main, shape = self.layers[0], _shape(self.layers[0])[len(self.index) :]
        if not isinstance(value, np.ndarray) or value.shape[: len(shape)] != shape:
            return None
        placed = {key: getattr(main, key) for key in _PLACEMENT}
        placed["translate"] = main.translate + main.scale * (*self.index, *[0] * len(shape))
        data, options = (
            value[(None,) * len(self.index)],
            {"name": name, "affine": main.affine, **placed, **more},
        )
        if value.dtype in (bool, np.int32):  # a mask, or labels
            return Labels(data.astype(np.int32), **options)
        return Image(data, rgb=value.shape != shape, **options)

    def _pixels(self, layer: Image | Labels) -> Any:
        return np.array((layer.data[0] if layer.multiscale else layer.data)[self.index])

    def _has_units(self) -> bool:
        return all((1 * unit).check("[length]") for unit in self.layers[0].units[len(self.index) :])

    def _spacing(self) -> tuple[float, ...] | None:
        scale, units = (getattr(self.layers[0], key)[len(self.index) :] for key in ("scale", "units"))
        if self._has_units():
            return tuple(
                abs(float((size * unit).to("um").magnitude)) for size, unit in zip(scale, units, strict=True)
            )
        return None if (abs(scale) == 1).all() else tuple(abs(scale).tolist())

    def _places(self, points: Points | None) -> list[Any]:
        """Those in the part in view. A layer of fewer axes is in every plane."""
        main, depth = self.layers[0], len(self.index)
        places = []
        for point in [] if points is None else map(points.data_to_world, points.data):
            world = np.array(main.data_to_world((*self.index, *[0] * (main.ndim - depth))))
            own = np.array(point)[-main.ndim :]
            world[-len(own) :] = own
            places.append(np.array(main.world_to_data(world)))
        return [place[depth:] for place in places if tuple(place[:depth].round()) == self.index]


def _shape(layer: Image | Labels) -> tuple[int, ...]:
    return tuple(int(size) for size in layer.level_shapes[0][: layer.ndim])


def _require_same_grid(layer: Image | Labels, main: Image) -> None:
    corners = (np.zeros(main.ndim), np.subtract(_shape(main), 1))
    if _shape(layer) != _shape(main) or not all(
        np.allclose(main.world_to_data(layer.data_to_world(corner)), corner, atol=0.5) for corner in corners
    ):
        raise MorphsynthError(
            f"{layer.name} does not lie on the pixels of {main.name}; give it the same size and scale"
        )
