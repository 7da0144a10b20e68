"""What the objects of a corrected result are likely to be worth, by the judge and by what the user did."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.geodesy.distances import distance
from primitives.geodesy.labelling import numbered
from primitives.objects.attributes import area, deepest
from synth.correcting.marks import Correction, CorrectionKind
from synth.judging.agreement import Form, best_overlaps, shares_in
from synth.judging.judge import Verdict, standard_judge
from synth.judging.scorer import Scorer, Wanted

# Added to the judge's log-odds that an object is a true one. See "Correcting" in docs/benchmarks.md.
BASE = -1.0  # the best of many drafts flatters the judge
RECUT = -1.5  # times the share of a new object that lies on old ones
AGAINST_A_MARK, MEETS_A_MARK = -7.0, 1.4
TRUST = 0.35  # in the judge's score of the whole, which also sees what is left out
_KIND_APART, _MINOR_KIND = 2.5, 0.25  # a ratio of areas that parts two kinds, and a share of all the area
_RIM = 0.25  # of an object's depth
_IN_A_MASK = 0.9  # the probability of an object where there is no photograph to judge it by
_UNSEEN = 1.2  # true objects for each one that was found


@dataclass(frozen=True, eq=False)
class Posterior:
    """On one image, where the user has `seen` these labels."""

    seen: Array
    corrections: Sequence[Correction]
    scorer: Scorer | None

    def merit(self, objects: Array) -> float:
        verdict = self._verdict(labels := numbered(objects))
        return self._matched_share(self._probabilities(labels, verdict)) + TRUST * verdict.score

    def worths(self, objects: Array) -> Array:
        """What each adds to the matched share, in objects."""
        labels = numbered(objects)
        return (1 + self._present) * self._probabilities(labels, self._verdict(labels)) - self._present

    @cached_property
    def about_objects(self) -> list[Correction]:
        """Not the clicks on the rim of an object, which say that its outline is too wide."""
        depths, deepest_of = distance(self.seen != 0), np.append(0, deepest(self.seen)[0])
        is_rim = depths < _RIM * deepest_of[self.seen]
        return [
            each
            for each in self.corrections
            if each.kind is not CorrectionKind.NOT_ONE or not each.under(is_rim)[0]
        ]

    @cached_property
    def _present(self) -> float:
        return self._matched_share(self._probabilities(self.seen, self._verdict(self.seen)))

    def _matched_share(self, probabilities: Array) -> float:
        true = float(probabilities.sum())
        return true / (len(probabilities) + max(_UNSEEN * int(self.seen.max()) + 2 - true, 0))

    def _verdict(self, labels: Array) -> Verdict:
        if self.scorer is None:
            return Verdict(1, np.full(labels.max(), _IN_A_MASK))
        return self.scorer.verdict(labels, Form.OBJECTS, standard_judge(), Wanted())

    def _probabilities(self, labels: Array, verdict: Verdict) -> Array:
        judged = np.clip(verdict.probabilities, 0.005, 0.995)
        odds = np.log(judged / (1 - judged)) + BASE
        odds += RECUT * (best_overlaps(labels, self.seen) <= 0.5) * shares_in(labels, self.seen != 0)
        odds += AGAINST_A_MARK * shares_in(labels, self._like_wrong_ones)
        for each in self.about_objects:
            odds[each.objects_under(labels)] += MEETS_A_MARK if each.is_met(labels) else AGAINST_A_MARK
        return 1 / (1 + np.exp(-odds))

    @cached_property
    def _like_wrong_ones(self) -> Array:
        """Where specks are plainly a kind apart, a click on one is about them all."""
        areas = area(self.seen)
        ordered = np.sort(areas)
        kinds = np.searchsorted(ordered[:-1][ordered[1:] > _KIND_APART * ordered[:-1]], areas)
        clicks = (each for each in self.about_objects if each.kind is CorrectionKind.NOT_ONE)
        wrong = np.isin(kinds, [kind for each in clicks for kind in kinds[each.objects_under(self.seen)]])
        is_minor = np.bincount(kinds, areas)[kinds] < _MINOR_KIND * areas.sum()
        return np.append(False, wrong & is_minor)[self.seen]
