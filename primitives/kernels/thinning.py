"""Thinning that looks again only where something changed. Images are flattened, with an empty frame."""

import numpy as np

from primitives.kernels import kernel
from primitives.kinds import Array

_FIXED, _RESTING, _LISTED = 0, 1, 2


@kernel
def peel(pixels: Array, ring: Array, places: Array, ends: Array, tables: Array, removable: Array) -> None:
    """Thin in place. `places` is sorted by turn, and `ends` says where each turn stops in it."""
    codes, states = np.zeros(len(pixels), np.uint8), np.zeros(len(pixels), np.uint8)
    margin = ring.max()
    inner = codes[margin : len(pixels) - margin]
    for bit in range(8):
        beside, value = pixels[margin + ring[bit] :], np.uint8(1 << bit)
        for place in range(len(inner)):
            inner[place] |= beside[place] * value
    listed, gone, begun = np.empty(len(places), np.int64), np.empty(len(places), np.int64), 0
    for end in ends:
        waiting, side = 0, 0
        for place in places[begun:end]:
            states[place] = _LISTED if removable[codes[place]] else _RESTING
            listed[waiting] = place
            waiting += removable[codes[place]]
        begun = end
        while waiting:
            table, kept, going = tables[side], 0, 0
            for index in range(waiting):
                place = listed[index]
                goes, may = table[codes[place]], removable[codes[place]]
                gone[going], listed[kept] = place, place
                going += goes
                kept += may - goes
                states[place] = _FIXED if goes else _RESTING + may
            for place in gone[:going]:
                pixels[place] = 0
                for bit in range(8):
                    beside_it = place + ring[bit]
                    codes[beside_it] &= 255 - (1 << (bit ^ 4))
                    if states[beside_it] == _RESTING and removable[codes[beside_it]]:
                        states[beside_it], listed[kept] = _LISTED, beside_it
                        kept += 1
            waiting, side = kept, (side + 1) % len(tables)


@kernel
def gentle_ridges(levels: Array, owners: Array, steps: Array, rises: Array) -> Array:
    """The pixels above which no probe finds its own piece higher than by its rise."""
    ridges = np.zeros(len(levels), np.bool_)
    for place in range(len(levels)):
        if owners[place]:
            for probe in range(len(steps)):
                there = place + steps[probe]
                if levels[there] - levels[place] > rises[probe] and owners[there] == owners[place]:
                    break
            else:
                ridges[place] = True
    return ridges
