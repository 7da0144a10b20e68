"""Hit-or-miss, thinning and thickening.

A pattern is a stack of templates in which 1 asks for an object pixel, 0 for background and -1 for
either. What lies outside the image is background.
"""

from typing import Literal

import numpy as np

from primitives.declaration import Criterion, Law, operator
from primitives.dilations import erosion
from primitives.elements import fitted
from primitives.kinds import Array, Mask, Pattern

GOLAY_LETTERS = {
    "L": "000 .1. 111",
    "E": "... 010 000",
    "I": "000 010 000",
}


def eighth_turns(template: Array) -> Array:
    """The distinct turns of a 3×3 template by multiples of 45 degrees."""
    ring = [0, 1, 2, 5, 8, 7, 6, 3]
    turns: list[Array] = []
    for step in range(8):
        turn = template.copy()
        turn.flat[ring] = np.roll(template.flat[ring], step)
        if not any(np.array_equal(turn, earlier) for earlier in turns):
            turns.append(turn)
    return np.array(turns)


@operator("a letter of Golay's alphabet, in all its turns")
def golay(letter: Literal["L", "E", "I"]) -> Pattern:
    """L peels without changing the topology, E finds the ends of lines, and I finds lone pixels."""
    rows = [["01".find(cell) for cell in row] for row in GOLAY_LETTERS[letter].split()]
    return eighth_turns(np.array(rows, np.int8))


def template_matches(x: Array, template: Array) -> Array:
    """Where one template fits."""
    template = fitted(template, x)
    margins = [side // 2 for side in template.shape]
    framed = np.pad(x, [(margin, margin) for margin in margins])
    found = np.ones(framed.shape, bool)
    for phase, wanted in ((framed, template == 1), (~framed, template == 0)):
        if wanted.any():
            found &= erosion(phase, wanted)
    return found[tuple(slice(margin, margin + side) for margin, side in zip(margins, x.shape, strict=True))]


@operator(
    "finds the pixels whose neighbourhood matches a pattern",
    built_from=("erosion", "complement"),
    criteria=(Criterion.SHAPE, Criterion.DIRECTION),
)
def hit_or_miss(x: Mask, pattern: Pattern) -> Mask:
    """The pixels at which any template of the pattern fits.

    >>> hit_or_miss(np.array([[1, 0, 1, 1]], bool), golay("I")).astype(int)
    array([[1, 0, 0, 0]])
    """
    return np.logical_or.reduce([template_matches(x, template) for template in pattern])


@operator(
    "removes the pixels that match a pattern",
    built_from=("hit_or_miss", "difference"),
    criteria=(Criterion.SHAPE, Criterion.TOPOLOGY),
    laws=(Law.ANTI_EXTENSIVE,),
)
def thinning(x: Mask, pattern: Pattern) -> Mask:
    """One pass: each template in turn takes away the pixels at which it fits."""
    for template in pattern:
        x = x & ~template_matches(x, template)
    return x


@operator(
    "adds the background pixels that match a pattern",
    built_from=("hit_or_miss", "union"),
    criteria=(Criterion.SHAPE, Criterion.TOPOLOGY),
    laws=(Law.EXTENSIVE,),
)
def thickening(x: Mask, pattern: Pattern) -> Mask:
    """One pass of thinning on the background: the same pattern, with objects and background swapped."""
    for template in pattern:
        x = x | template_matches(x, swapped_phases(template))
    return x


def swapped_phases(template: Array) -> Array:
    """The template that asks for background where this one asks for an object, and the reverse."""
    return np.where(template < 0, template, 1 - template)
