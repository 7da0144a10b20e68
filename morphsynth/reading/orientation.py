"""The Orientation tag of TIFF and EXIF, by which a picture is stored on its side or mirrored."""

import numpy as np

from primitives.catalogue.kinds import Array


def upright(pixels: Array, orientation: int, rows: int) -> Array:
    """Turned as an orientation tag asks. `rows` is the axis of the rows."""
    turned = pixels.swapaxes(rows, rows + 1) if orientation in (5, 6, 7, 8) else pixels
    turned = np.flip(turned, rows) if orientation in (3, 4, 7, 8) else turned
    return np.flip(turned, rows + 1) if orientation in (2, 3, 6, 7) else turned


def as_stored(pixels: Array, orientation: int) -> Array:
    """An upright mask or label image turned back, as ImageJ and QuPath show its file."""
    return upright(pixels, {6: 8, 8: 6}.get(orientation, orientation), rows=pixels.ndim - 2)


def upright_place(row: float, column: float, orientation: int, shape: tuple[int, ...]) -> tuple[float, float]:
    """Where a stored pixel lies in the upright image, which has that shape."""
    row, column = (column, row) if orientation in (5, 6, 7, 8) else (row, column)
    return (
        shape[0] - 1 - row if orientation in (3, 4, 7, 8) else row,
        shape[1] - 1 - column if orientation in (2, 3, 6, 7) else column,
    )
