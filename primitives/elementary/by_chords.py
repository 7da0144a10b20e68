"""Fast flat erosion and dilation, at a cost that does not follow the element's area.

The extreme over two copies of a shape is one vectorised pass over the extreme over that shape. So an
element is built up from single pixels: first its chords along the rows (Urbach and Wilkinson), then
any pair of pieces that recurs. A box, or a line at any angle, takes a number of passes that grows as
the logarithm of its size; any other shape takes about one for each chord.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise, product
from operator import le, mul

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.cores import in_bands
from primitives.elementary.elements import chords_of
from primitives.kernels.framing import KERNEL_TYPES, as_bytes, row_strides

_OPENCV_POINTS = 50  # up to this many pixels in an element, OpenCV is faster
_OPENCV_BOX = 100  # and up to this sum of a box's sides, or half as much again in 8 bits
_TILE_BYTES = 800_000
_SHORTEST_ROW = 64  # pixels; shorter rows are slow to copy
_FEW_LENGTHS = 3  # as many as the chords of a line have


@dataclass
class _Plan:
    """Piece 0 is a pixel. Each join makes the next piece: one piece, and another at an offset from it."""

    joins: list[tuple[int, int, int]] = field(default_factory=list)
    placed: list[tuple[int, int]] = field(default_factory=list)  # the element, as pieces at offsets

    def join(self, piece: int, other: int, offset: int) -> int:
        self.joins.append((piece, other, offset))
        return len(self.joins)

    def place_chords(self, starts: list[int], lengths: list[int]) -> None:
        pieces, longest = {1: 0}, 1
        for length in sorted(set(lengths)):
            while longest < length:
                gain = min(longest, length - longest)
                pieces[longest + gain] = self.join(pieces[longest], pieces[longest], gain)
                longest += gain
        self.placed = [(pieces[length], start) for start, length in zip(starts, lengths, strict=True)]

    def join_recurring_pairs(self) -> None:
        while len(self.placed) > 3:
            pairs = [(a, b, far - near) for (a, near), (b, far) in pairwise(self.placed)]
            [(commonest, times)] = Counter(pairs).most_common(1)
            if times == 1:
                return
            joined, placed, at = self.join(*commonest), [], 0
            while at < len(self.placed):
                matches = at < len(pairs) and pairs[at] == commonest
                placed.append((joined, self.placed[at][1]) if matches else self.placed[at])
                at += 1 + matches
            self.placed = placed

    def passes(self, row: Array, result: Array) -> list[tuple[Array, Array, Array]]:
        """The two operands and the output of each pass. A piece's memory is reused after its last use."""
        last_use = {piece: made for made, join in enumerate(self.joins, start=1) for piece in join[:2]}
        offsets = defaultdict(list)
        for piece, offset in self.placed:
            offsets[piece].append(offset)
        passes, pieces, sizes = [], {0: row}, [len(row)]
        spare: list[Array] = []
        for made in range(len(self.joins) + 1):
            if made:
                piece, other, offset = self.joins[made - 1]
                size = min(sizes[piece], sizes[other] - offset)
                sizes.append(size)
                pieces[made] = spare.pop() if spare else np.empty_like(row)
                passes.append((pieces[piece][:size], pieces[other][offset:][:size], pieces[made][:size]))
            passes += [(result, pieces[made][offset:][: len(result)], result) for offset in offsets[made]]
            spare += [pieces.pop(piece) for piece in list(pieces) if last_use.get(piece, 0) <= made]
        return passes


@lru_cache(maxsize=256)
def _plan(bits: bytes, shape: tuple[int, ...], strides: tuple[int, ...]) -> _Plan:
    element = np.unpackbits(np.frombuffer(bits, np.uint8), count=int(np.prod(shape))).reshape(shape)
    chords, plan = chords_of(element.view(bool)), _Plan()
    lengths = [length for length, _ in chords]
    plan.place_chords([sum(map(mul, start, strides)) for _, start in chords], lengths)
    # With chords of many lengths, pairs save little and would keep many pieces in memory.
    if len(set(lengths)) <= _FEW_LENGTHS:
        plan.join_recurring_pairs()
    return plan


def flat_filter(extreme: np.ufunc, x: Array, element: Array, outside: float) -> Array:
    """The extreme of `x[p + b]` over the element, which has as many axes as the image."""
    element, origin = _trimmed(element, x.shape)
    if _suits_opencv(x, element):
        return _by_opencv(extreme, x, element, origin, outside)

    pixels = as_bytes(x) if x.dtype == bool else x
    if element.size > 1 and element.all():
        for axis in np.flatnonzero(np.array(element.shape) > 1):
            along = np.arange(x.ndim) == axis
            edge = np.ones(np.where(along, element.shape, 1), bool)
            pixels = _by_tiles(extreme, pixels, edge, (origin * along).tolist(), outside)
        return pixels.view(x.dtype)
    return _by_tiles(extreme, pixels, element, origin, outside).view(x.dtype)


def _trimmed(element: Array, shape: tuple[int, ...]) -> tuple[Array, list[int]]:
    """The element less its empty margins and what reaches past the whole image, and its new origin."""
    if all(map(le, element.shape, shape)) and element.all():
        return element, [side // 2 for side in element.shape]
    kept, origin = [], []
    for axis, side in enumerate(shape):
        centre = element.shape[axis] // 2
        used = np.flatnonzero(element.any(axis=(*range(axis), *range(axis + 1, element.ndim))))
        first = max(int(used.min(initial=centre)), centre - side + 1)
        kept.append(slice(first, min(int(used.max(initial=centre)) + 1, centre + side)))
        origin.append(centre - first)
    return element[tuple(kept)], origin


def _by_tiles(extreme: np.ufunc, x: Array, element: Array, origin: list[int], outside: float) -> Array:
    tile, result = _tile_shape(x, element), np.empty(x.shape, x.dtype)
    corners = list(product(*map(range, [0] * x.ndim, x.shape, tile)))

    def work(band: slice) -> None:
        padded = np.empty(np.add(tile, element.shape) - 1, x.dtype)
        partial, strides = np.empty((tile[0], *padded.shape[1:]), x.dtype), row_strides(padded.shape)
        plan = _plan(np.packbits(element).tobytes(), element.shape, tuple(strides.tolist()))
        passes = plan.passes(padded.ravel(), partial.ravel()[: np.subtract(tile, 1) @ strides + 1])
        for corner in corners[band]:
            starts = np.subtract(corner, origin)
            source = x[tuple(map(slice, np.maximum(starts, 0), starts + padded.shape))]
            if source.shape != padded.shape:
                padded.fill(outside)
            _window(padded, np.maximum(-starts, 0).tolist(), source.shape)[...] = source
            partial.fill(outside)
            for first, second, out in passes:
                extreme(first, second, out=out)
            target = _window(result, corner, tile)
            target[...] = partial[tuple(map(slice, target.shape))]

    in_bands(work, len(corners), x.size)
    return result


def _window(x: Array, corner: Sequence[int], shape: Sequence[int]) -> Array:
    return x[tuple(slice(at, at + side) for at, side in zip(corner, shape, strict=True))]


def _tile_shape(x: Array, element: Array) -> list[int]:
    """Tiles that stay in the processor's cache, unless their margins would then be most of the work."""
    tile, margins = np.array(x.shape), np.array(element.shape) - 1
    least = np.maximum(2 * margins, [1] * (x.ndim - 1) + [_SHORTEST_ROW])
    while np.prod(tile + margins) * x.itemsize > _TILE_BYTES and (tile >= 2 * least).any():
        axis = np.argmax(tile / least)
        tile[axis] = (tile[axis] + 1) // 2
    return tile.tolist()


def box_filter_pair(x: Array, element: Array, name: str) -> Array | None:
    """OpenCV's `OPEN` or `CLOSE` by a small box, which spares an image in between; else None."""
    if not (element.dtype == bool and element.all() and _suits_opencv(x, element)):
        return None
    import cv2

    # Under a box, repeating the outermost pixels is the same as leaving the outside out.
    pixels = as_bytes(x) if x.dtype == bool else np.ascontiguousarray(x)
    operation = getattr(cv2, f"MORPH_{name}")
    result = cv2.morphologyEx(pixels, operation, as_bytes(element), borderType=cv2.BORDER_REPLICATE)
    return result.view(x.dtype)


def _suits_opencv(x: Array, element: Array) -> bool:
    if x.ndim != 2 or element.ndim != 2 or x.dtype not in (bool, *KERNEL_TYPES):
        return False
    points = int(np.count_nonzero(element))
    widest = _OPENCV_BOX * (1.5 if x.itemsize == 1 else 1)
    return 0 < points <= _OPENCV_POINTS or (points == element.size and sum(element.shape) <= widest)


def _by_opencv(extreme: np.ufunc, x: Array, element: Array, origin: list[int], outside: float) -> Array:
    import cv2

    function = cv2.dilate if extreme is np.maximum else cv2.erode
    pixels = as_bytes(x) if x.dtype == bool else np.ascontiguousarray(x)
    border = {"borderType": cv2.BORDER_CONSTANT, "borderValue": float(outside)}
    return function(pixels, as_bytes(element), anchor=origin[::-1], **border).view(x.dtype)
