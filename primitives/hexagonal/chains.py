"""Dilation by rewriting the codes of a contour (Schmitt, chapter 5).

A chain is a piece of a loop. Only its inner points are on the front: its two ends just say from where it
comes and where it goes. The work of one dilation is the length of the front, whatever the image's size.
"""

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.compiling.payoff import compiled_as_it_is
from primitives.hexagonal.lattice import six_steps
from primitives.skeletons.contours import contours_of

WALL = -1
POINT_CHAIN = (0, 4)  # in from the west and out to the south-west: round all six neighbours of a point


@compiled_as_it_is
def dilated_chains(
    cells: Array, ages: Array, steps: Array, front: tuple[Array, Array], seeds: Array, rounds: int
) -> Array:
    """Spread labels in place over the cells that hold 0, and note in `ages` the round that reaches each.

    The front is the codes of its chains, end to end, and a row for each chain: origin, number of codes and
    label. When it has died out, each seed that is still free starts a new label.
    """
    codes, new_codes = np.empty(len(front[0]) + 2 * len(cells), np.int8), np.empty(2 * len(cells), np.int8)
    chains = np.empty((len(front[1]) + len(cells), 3), np.int64)
    new_chains, rewritten = np.empty((len(cells), 3), np.int64), np.empty(5 * len(codes), np.int8)
    count, labels = len(front[1]), 0
    for at in range(len(front[0])):
        codes[at] = front[0][at]
    for chain in range(count):
        chains[chain, 0], chains[chain, 1], chains[chain, 2] = front[1][chain]
    for turn in range(-1, len(seeds)):
        if turn >= 0 and cells[seeds[turn]] == 0:
            labels, count = labels + 1, 1
            cells[seeds[turn]], codes[0], codes[1] = labels, POINT_CHAIN[0], POINT_CHAIN[1]
            chains[0, 0], chains[0, 1], chains[0, 2] = seeds[turn] - steps[0], 2, labels
        age = 0
        while count and age < rounds:
            age, start, used, kept = age + 1, 0, 0, 0
            for chain in range(count):
                here, end, label = chains[chain, 0], start + chains[chain, 1], chains[chain, 2]
                # Table 5.1: a turn of t sixths to the left becomes t + 1 codes, and one to the right none.
                rewritten[0], length = (codes[start] + 5) % 6, 1
                for at in range(start + 1, end):
                    for sixth in range((codes[at] - codes[at - 1] + 7) % 6):
                        rewritten[length] = (codes[at - 1] + sixth) % 6
                        length += 1
                rewritten[length], start = (codes[end - 1] + 1) % 6, end
                # The update: only the stretches over free cells stay, each as a chain of its own.
                opened = -1
                for at in range(length + 1):
                    there = here + steps[rewritten[at]]
                    free = at < length and cells[there] == 0
                    if free and opened < 0:
                        opened, new_chains[kept, 0], new_chains[kept, 2] = used, here, label
                    if opened >= 0:
                        new_codes[used] = rewritten[at]
                        used += 1
                    if free:
                        cells[there], ages[there] = label, age
                    elif opened >= 0:
                        new_chains[kept, 1], kept, opened = used - opened, kept + 1, -1
                    here = there
            codes, new_codes, chains, new_chains, count = new_codes, codes, new_chains, chains, kept
    return cells


def opened_loops(labels: Array) -> tuple[Array, Array]:
    """The contours of a sheared image as a front, lowest label first. A loop is led in by its last code."""
    steps = six_steps(labels)
    codes, loops = contours_of(labels, steps)
    origins, lengths = loops.T
    lone, owners = lengths == 0, labels.take(origins)
    codes = np.append(codes, np.array(POINT_CHAIN, np.int8))
    starts = np.where(lone, len(codes) - 1, np.cumsum(lengths) - lengths)
    leads, sizes = np.where(lone, starts - 1, starts + lengths - 1), np.maximum(lengths, 1) + 1
    order = np.argsort(owners, kind="stable")
    heads = np.cumsum(sizes[order]) - sizes[order]
    picked = np.arange(sizes.sum()) + np.repeat(starts[order] - heads - 1, sizes[order])
    picked[heads] = leads[order]
    return codes[picked], np.column_stack([origins - steps[codes[leads]], sizes, owners])[order]


def waves_by_loops(labels: Array, free: Array, rounds: int) -> tuple[Array, Array]:
    """The labels after some dilations over the free pixels, and the round at which each was reached."""
    cells, ages = np.where(free, 0, WALL).astype(np.int32), np.zeros(labels.shape, np.int32)
    front = opened_loops(labels)
    dilated_chains(cells.ravel(), ages.ravel(), six_steps(labels), front, np.zeros(0, np.int64), rounds)
    return np.where(free, cells, labels), ages


def pieces_by_loops(x: Array, seeds: Array) -> Array:
    """A label for each piece of a sheared mask that holds a seed, grown from a loop of one point."""
    cells, no_front = x.astype(np.int32) + WALL, (np.zeros(0, np.int8), np.zeros((0, 3), np.int64))
    ages = np.empty(x.size, np.int32)
    dilated_chains(cells.ravel(), ages, six_steps(x), no_front, np.flatnonzero(seeds), x.size)
    return np.maximum(cells, 0, out=cells)
