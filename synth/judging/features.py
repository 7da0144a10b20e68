"""What the judge sees of an image, worked out once for all the results on it."""

from functools import cached_property

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.filters.smoothing import gaussian, slopes
from primitives.geodesy.labelling import label
from primitives.inputs.conversion import is_colour
from primitives.pixels.algebra import floating
from synth.probes.edges import crests

FINE, COARSE, WIDE = 1.0, 2.5, 10.0  # sigmas
SURE_CREST = 0.55
SAMPLED = 16_000  # pixels


def _running_sums(values: Array) -> Array:
    return np.concatenate([[0], np.cumsum(values, dtype=float)])


class ImageFeatures:
    """A flat image on a scale from 0 to about 1, as rows of pixels. Nothing depends on its polarity."""

    def __init__(self, image: Array, field: Array) -> None:
        self.shape = field.shape
        self.field = field.ravel() if field.any() else np.ones(field.size, bool)
        self.field_area = int(np.count_nonzero(self.field))
        values = floating(image).astype(np.float32).reshape(*field.shape, 3 if is_colour(image) else 1)
        smooth = np.stack(
            [gaussian(np.ascontiguousarray(plane), 0.7) for plane in np.moveaxis(values, -1, 0)]
        )
        seen = smooth.reshape(len(smooth), -1)[:, self.field][:, ::3]
        low, middle, high = np.percentile(seen, (0.1, 50, 99.9), axis=1)
        span = np.float32(max(float((high - low).max()), 0.02 * float(np.ptp(smooth))) or 1)
        self._scaled = (values - middle.astype(np.float32)) / span
        self.planes = ((smooth - middle.astype(np.float32)[:, None, None]) / span).reshape(len(smooth), -1)
        self.slope, self.coarse_slope = self._slope(FINE), self._slope(COARSE)
        self.crest, self.coarse_crest = self._crest(self.slope, FINE), self._crest(self.coarse_slope, COARSE)
        self.grain, self.steepest = np.percentile(self.slope[self.field][::3], (30, 99.5)) + 1e-3
        # With running sums, the mean over an object costs as much as its outline, and not its area.
        self.plane_sums = list(map(_running_sums, self.planes))
        self.square_sums = _running_sums((self.planes**2).mean(axis=0))
        self.slope_sums, self.crest_sums = _running_sums(self.slope), _running_sums(self.crest > SURE_CREST)

    def _slope(self, sigma: float) -> Array:
        return slopes(self._scaled if self._scaled.shape[-1] == 3 else self._scaled[..., 0], sigma).ravel()

    def _crest(self, slope: Array, sigma: float) -> Array:
        return crests(slope.reshape(self.shape), 2 + 2 * sigma).ravel()

    @cached_property
    def details(self) -> Array:
        """At the sample, the planes less their wide blur, which is the light."""
        return np.stack(
            [(p - gaussian(p.reshape(self.shape), WIDE).ravel())[self.sample] for p in self.planes]
        )

    @cached_property
    def walls(self) -> Array:
        """For each plane, how far a pixel is on a bright line (1) or a dark one (-1), whatever the light."""
        planes = self.planes.reshape(-1, *self.shape)
        rises = [plane - gaussian(plane, COARSE) for plane in planes]
        height = np.mean(np.abs(rises), axis=0)
        return (rises / (height + gaussian(height, 3 * COARSE) + 0.1 * self.grain)).reshape(len(planes), -1)

    @cached_property
    def edges(self) -> list[tuple[Array, Array]]:
        """At the fine and the coarse scale, the pixels that are surely on an edge, and their weights."""
        found = []
        for crest, slope in ((self.crest, self.slope), (self.coarse_crest, self.coarse_slope)):
            places = np.flatnonzero((crest > SURE_CREST) & self.field)
            found.append((places, (crest[places] - SURE_CREST) * slope[places]))
        return found

    @cached_property
    def outlines(self) -> tuple[Array, Array]:
        """For each pixel of the fine edges, the piece of edge that it is on; and how much each piece counts.

        A piece that is steep and of some length counts 1, as the outline of one thing, however small.
        """
        places, on_edge = self.edges[0][0], np.zeros(self.field.size, bool)
        on_edge[places] = True
        pieces = label(on_edge.reshape(self.shape)).ravel()[places].astype(np.intp) - 1
        sizes = np.bincount(pieces)
        steepness = np.bincount(pieces, self.slope[places]) / sizes
        usual = np.average(steepness, weights=sizes * steepness) if sizes.size else 1
        clear = np.clip((steepness / self.grain - 4) / 4, 0, 1) * np.minimum(2 * steepness / usual, 1)
        return pieces, clear * np.minimum(sizes / 20, 1)

    @cached_property
    def frame(self) -> Array:
        """The pixels of the field that have the outside of the image, or of the field, beside them."""
        padded = np.pad(self.field.reshape(self.shape), 1)
        inner = padded[:-2, 1:-1] & padded[2:, 1:-1] & padded[1:-1, :-2] & padded[1:-1, 2:]
        return np.flatnonzero(self.field & ~inner.ravel())

    @cached_property
    def sample(self) -> Array:
        """Pixels all over the field, enough for a mean."""
        return np.flatnonzero(self.field)[:: 1 + self.field_area // SAMPLED]
