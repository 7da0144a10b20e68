"""The order of rival findings: on a view by their worth, and at full size by their confidence.

On a collection, the best program is the one that comes nearest to what each image would have chosen alone.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

from primitives.catalogue.kinds import Array
from synth.judging import scale
from synth.judging.agreement import Form, agreement
from synth.judging.consensus import Consensus, deficits
from synth.judging.judge import CONFIDENCE, Judge
from synth.search.chaining.rule_search import RuleSearch
from synth.search.derivation import Derivation, Judged
from synth.terms import Term

MOST_RIVALS = 24  # that are compared on a view
Leaders = Mapping[Derivation, Sequence[Array]]  # each with its result on every image


@dataclass(frozen=True)
class Proposal:
    how: Derivation
    verdict: Judged
    search: RuleSearch
    zoom: int
    worth: float  # of running it at full size
    signs: Mapping[str, float]


class Source(NamedTuple):
    """The image in which a proposal was found, and how it did there."""

    place: int
    score: float
    confidence: float


def proposed(search: RuleSearch, goal: Term, zoom: int) -> Iterator[Proposal]:
    """What the rules find on one view. Those that look like a better one still speak for it."""
    ranked = sorted(search.by_rules(goal), key=lambda how: -how.score)
    rivals = [(how, how.verdict) for how in ranked if how.verdict and how.verdict.score > scale.NOTHING]
    if not (rivals := rivals[:MOST_RIVALS]):
        return
    results = [search.universe.values(how.result.node) for how, _ in rivals]
    forms, scores = [verdict.form for _, verdict in rivals], [how.score for how, _ in rivals]
    consensus, first = Consensus(results, forms, scores, 2), search.universe.scenes[0]
    for place, worth in consensus.varied():
        how, verdict = rivals[place]
        signs = {
            **search.verdict(verdict.result, verdict.form).measures,
            **consensus.signs(place),
            "score": log_odds(verdict.score),
            "share in view": min(first.size * first.zoom ** len(first.shape) / first.origin.size, 1),
            "scored by pixels": float(verdict.form is not Form.OBJECTS),
            "lines": float(verdict.form is Form.LINES),
        }
        yield Proposal(how, verdict, search, zoom, worth, signs)


def by_confidence(leaders: Leaders, judge: Judge) -> Leaders:
    """The same results, the best first, under derivations that hold their confidence.

    The judge's score flatters the best of many, and more so where its rivals find other objects.
    """
    if not (findings := [how.findings[-1] for how in leaders]):
        return leaders
    forms, scores = [each.judged.form for each in findings], [how.own_score for how in leaders]
    consensus = Consensus(list(leaders.values()), forms, scores, 1)
    behind = deficits([each.signs for each in findings])
    rated = {}
    for place, (how, finding) in enumerate(zip(leaders, findings, strict=True)):
        among = consensus.signs(place) | behind[place]
        signs = {**finding.signs, **{f"leaders' {name}": value for name, value in among.items()}}
        confidence = float(judge.expected(CONFIDENCE, signs))
        prior = finding.judged.score and how.own_score / finding.judged.score
        sure = replace(finding, confidence=confidence, signs=signs)
        rated[replace(how, own_score=prior * standing(confidence, signs), finding=sure)] = leaders[how]
    return _in_order(rated)


def by_agreement(leaders: Leaders, sources: Mapping[Derivation, Source]) -> Leaders:
    """The same for programs that were found in single images. `sources` goes by their proposals.

    On a searched image, a program is as good as the result found there that it is like, times the likeness.
    On the other images it loses as much as the judge's score falls.
    """
    found: dict[int, list[tuple[Source, Form, Array]]] = defaultdict(list)
    for how, results in leaders.items():
        source = sources[how.findings[-1].proposal]
        found[source.place].append((source, how.findings[-1].judged.form, results[source.place]))
    rated = {}
    for how, results in leaders.items():
        finding, scores, confidences = how.findings[-1], [], []
        for place, own in found.items():
            likeness = [(agreement(results[place], result, form), source) for source, form, result in own]
            scores.append(max(share * source.score for share, source in likeness))
            is_a_control = place in finding.blank and own[0][0].confidence < scale.SURE_ENOUGH
            if not is_a_control:
                confidences.append(max(share * source.confidence for share, source in likeness))
        usual = fmean([fit for place, fit in finding.fits.items() if place in found] or [1])
        kept = fmean(
            1 if place in found or fit >= usual else fit / usual for place, fit in finding.fits.items()
        )
        sure = replace(finding, confidence=kept * fmean(confidences or [0]))
        rated[replace(how, own_score=kept * fmean(scores), finding=sure)] = results
    return _in_order(rated)


def standing(confidence: float, signs: Mapping[str, float]) -> float:
    """What results on one image are ranked by. The less sure one is, the more its rivals' support counts."""
    return float(confidence * signs["support beside the best"] ** (1 - confidence))


def _in_order(leaders: Leaders) -> Leaders:
    ranked = sorted(leaders, key=lambda how: -how.score)
    return {how: leaders[how] for how in [how for how in ranked if how.own_score] or ranked}


def log_odds(score: float) -> float:
    return math.log((score + 0.01) / (1.01 - score))
