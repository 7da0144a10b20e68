"""The max-tree by flooding (Salembier; Nistér and Stewénius), and walks over it."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from primitives.catalogue.kinds import Array
from primitives.compiling.compiler import kernel

WAITING, UNDER_WAY = 0, 1  # for each level: the top of its stack of pixels, and `~node` if one is unfinished
PARENT, DEPTH, ORDER = 0, 1, 2


@kernel
def build(cells: Array, offsets: Array, by_level: Array, tree: Array) -> int:
    """Fill in the tree and count its nodes. The flood always moves to the brightest pixel it has reached.

    A cell first holds its depth below the top level, or -1 in the frame. While it waits on its level's
    stack it holds `~pixel` for the one beneath it, and at the end `~node`. `by_level` starts as zeros.
    """
    # A bit for each level at which pixels wait, and a bit for each word of those.
    busy = np.zeros(len(by_level) // 64 + 1, np.int64)
    busy_words = np.zeros(len(busy) // 64 + 1, np.int64)
    parents, depths, order = tree[PARENT], tree[DEPTH], tree[ORDER]
    pixel = np.uint32(offsets[-1])
    depth = np.uint32(cells[pixel])
    cells[pixel], opened, closed = -1, 1, 0
    node, depths[0] = 0, depth
    while True:
        for offset in offsets:
            neighbour = np.uint32(pixel + offset)
            if cells[neighbour] < 0:
                continue
            found = np.uint32(cells[neighbour])
            cells[neighbour] = -1
            climbing = found < depth
            waiting, at = (pixel, depth) if climbing else (neighbour, found)
            cells[waiting], by_level[at, WAITING] = ~by_level[at, WAITING], waiting
            busy[at >> 6] |= 1 << (at & 63)
            busy_words[at >> 12] |= 1 << (at >> 6 & 63)
            if climbing:
                by_level[depth, UNDER_WAY] = ~node
                pixel, depth, node, depths[opened] = neighbour, found, opened, found
                opened += 1
                break
        else:
            cells[pixel] = ~node
            if by_level[depth, WAITING] == 0:
                child, order[closed], by_level[depth, UNDER_WAY] = node, node, 0
                closed += 1
                following = _following(busy, busy_words, np.int64(depth))
                if following < 0:
                    parents[child] = child
                    return closed
                depth = np.uint32(following)
                node = ~by_level[depth, UNDER_WAY]
                if node < 0:
                    node, depths[opened] = opened, depth
                    opened += 1
                parents[child] = node
            pixel = np.uint32(by_level[depth, WAITING])
            by_level[depth, WAITING] = ~cells[pixel]


@kernel
def _following(busy: Array, busy_words: Array, done: np.int64) -> int:
    """Clear the bit of the first busy level and find the next; -1 if there is none."""
    word = done >> 6
    busy[word] &= ~(1 << (done & 63))
    if busy[word] == 0:
        group = word >> 6
        busy_words[group] &= ~(1 << (word & 63))
        while busy_words[group] == 0:
            group += 1
            if group == len(busy_words):
                return -1
        word = group * 64 + trailing_zeros(busy_words[group])
    return word * 64 + trailing_zeros(busy[word])


@kernel
def gather(values: Array, parents: Array, order: Array, greatest: bool) -> None:
    """Take each node's value into its parent's, as a sum or as a maximum."""
    for node in order[:-1]:
        parent = parents[node]
        values[parent] = max(values[parent], values[node]) if greatest else values[parent] + values[node]


@kernel
def survivors(kept: Array, parents: Array, order: Array) -> Array:
    """For each node, itself if it is kept, or else its nearest ancestor that is. The root always is."""
    found = np.empty(len(parents), np.int32)
    found[order[-1]] = order[-1]
    for node in order[-2::-1]:
        found[node] = node if kept[node] else found[parents[node]]
    return found
