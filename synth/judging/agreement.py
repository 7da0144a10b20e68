"""How far two results agree: the scores that the judge foretells, and what tells runners-up apart."""

from enum import StrEnum

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.geodesy.labelling import numbered
from primitives.objects.attributes import area


class Form(StrEnum):
    """What a result is taken for. Objects are scored one by one, and the others by their pixels."""

    OBJECTS = "objects"
    REGION = "region"
    LINES = "lines"


def dice(one: Array, other: Array) -> float:
    """Twice the shared area over the sum of the areas."""
    areas = np.count_nonzero(one) + np.count_nonzero(other)
    return 2 * np.count_nonzero(np.logical_and(one, other)) / areas if areas else 1.0


def shares_in(labels: Array, mask: Array) -> Array:
    """For each object, the share of its area that lies in the mask."""
    return np.bincount(labels[mask], minlength=labels.max() + 1)[1:] / area(labels)


def best_overlaps(one: Array, other: Array) -> Array:
    """For each object of the first, the greatest intersection over union with an object of the second."""
    first, second = numbered(one).ravel(), numbered(other).ravel()
    # Along a row a pair of labels comes in runs, which are far fewer than the pixels.
    starts = np.flatnonzero(np.append(True, (first[1:] != first[:-1]) | (second[1:] != second[:-1])))
    first, second, lengths = first[starts], second[starts], np.diff(starts, append=len(first))
    own, theirs = np.bincount(first, lengths), np.bincount(second, lengths)
    both = (first != 0) & (second != 0)
    pairs, which = np.unique(first[both].astype(np.int64) * len(theirs) + second[both], return_inverse=True)
    shared = np.bincount(which, lengths[both])
    mine, yours = np.divmod(pairs, len(theirs))
    best = np.zeros(len(own))
    np.maximum.at(best, mine, shared / (own[mine] + theirs[yours] - shared))
    return best[1:]


def matched_share(one: Array, other: Array) -> float:
    """AP50: the pairs that overlap by more than half, over those pairs and all the objects left over."""
    overlaps = best_overlaps(one, other)
    pairs = np.count_nonzero(overlaps > 0.5)
    objects = len(overlaps) + int(numbered(other).max()) - pairs
    return pairs / objects if objects else 1.0


def agreement(one: Array, other: Array, form: Form) -> float:
    return matched_share(one, other) if form is Form.OBJECTS else dice(one, other)
