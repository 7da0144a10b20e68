"""A symmetric separable filter, summed in double precision."""

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.compiling.compiler import kernel


@kernel
def blur(x: Array, weights: Array, rows: Array, columns: Array, result: Array) -> None:
    """Down and then across, a row at a time. `rows` and `columns` say what the margins mirror.

    The weights run from the centre outward, and are one more than a multiple of four.
    """
    reach, width, pixels = len(weights) - 1, x.shape[1], x.ravel()
    line, sums = np.empty(width + 2 * reach), np.empty(width)
    shifts, inside = np.arange(2 * reach + 1), line[reach : reach + width]
    for row in range(len(result)):
        _weigh(pixels, rows[row : row + 2 * reach + 1] * width, weights, sums)
        for column in range(width):
            inside[column] = np.float32(sums[column])
        for margin in range(reach):
            line[margin], line[-1 - margin] = inside[columns[margin]], inside[columns[-1 - margin]]
        _weigh(line, shifts, weights, sums)
        for column in range(width):
            result[row, column] = sums[column]


@kernel
def _weigh(values: Array, starts: Array, weights: Array, sums: Array) -> None:
    """The weighted sum of the stretches of `values` at `starts`, eight at a time."""
    reach = len(weights) - 1
    centre = values[starts[reach] :]
    for p in range(len(sums)):
        sums[p] = centre[p] * weights[0]
    for k in range(1, reach, 4):
        a, b = values[starts[reach - k] :], values[starts[reach + k] :]
        c, d = values[starts[reach - k - 1] :], values[starts[reach + k + 1] :]
        e, f = values[starts[reach - k - 2] :], values[starts[reach + k + 2] :]
        g, h = values[starts[reach - k - 3] :], values[starts[reach + k + 3] :]
        ab, cd, ef, gh = weights[k], weights[k + 1], weights[k + 2], weights[k + 3]
        for p in range(len(sums)):
            near = (np.float64(a[p]) + b[p]) * ab + (np.float64(c[p]) + d[p]) * cd
            sums[p] += near + ((np.float64(e[p]) + f[p]) * ef + (np.float64(g[p]) + h[p]) * gh)
