"""The pixels of a tile that hold no data. What they mean is told once, from a reduced copy of the whole."""

import math

import numpy as np
from scipy import ndimage as ndi

from dsl.core import Given
from dsl.interpreter import gaps_of
from morphsynth.batches.tiles.bands import Bands
from primitives.catalogue.kinds import Array
from primitives.inputs.conversion import as_grey, checked_pixels
from primitives.inputs.defects import defects
from primitives.inputs.gaps import Gaps, absent_pixels, broad_parts

OVERVIEW_PIXELS = 2**22


class TileGaps:
    def __init__(self, given: Given, bands: Bands, height: int) -> None:
        self._step = step = math.ceil((math.prod(bands.shape) / OVERVIEW_PIXELS) ** 0.5)
        height = step * math.ceil(height / step)
        spans = (slice(top, min(top + height, bands.shape[0])) for top in range(0, bands.shape[0], height))
        overview = np.concatenate([bands.rows(span)[::step, ::step].copy() for span in spans])
        levels = as_grey(overview)
        lacking, self._is_ground = gaps_of(given, overview) or (np.zeros(levels.shape, bool), False)
        self._seeks_defects = given.without_defects and not self._is_ground
        padding = broad_parts(lacking)
        self._near_padding = ndi.maximum_filter(padding, 3)
        self._black = levels[padding].max(initial=0)
        self._low, self._high = levels[~lacking].min(), levels[~lacking].max()

    def __call__(self, window: Array, rows: slice, columns: slice) -> Gaps | None:
        lacking = absent_pixels(window, transparent=False)
        if self._seeks_defects and (lacking is None or not lacking.all()):
            levels = as_grey(window)
            places = np.ix_(*(np.arange(span.start, span.stop) // self._step for span in (rows, columns)))
            faulty = self._near_padding[places] & (levels <= self._black)
            # In a tile that holds no specimen, its least dot would pass for a hot pixel.
            if (beyond := (levels < self._low) | (levels > self._high)).any():
                faulty |= beyond & defects(checked_pixels(window))
            lacking = faulty if lacking is None else lacking | faulty
        return (lacking, self._is_ground) if lacking is not None and lacking.any() else None
