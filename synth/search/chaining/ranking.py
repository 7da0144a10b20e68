"""The order of rival findings: on a view by their worth, and at full size by their confidence."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from primitives.catalogue.kinds import Array
from synth.judging import scale
from synth.judging.agreement import Form
from synth.judging.consensus import Consensus, deficits
from synth.judging.judge import CONFIDENCE, Judge
from synth.search.chaining.rule_search import RuleSearch
from synth.search.derivation import Derivation, Judged
from synth.terms import Term

MOST_RIVALS = 24  # that are compared on a view


@dataclass(frozen=True)
class Proposal:
    how: Derivation
    verdict: Judged
    search: RuleSearch
    zoom: int
    worth: float  # of running it at full size
    signs: Mapping[str, float]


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


def by_confidence(
    leaders: Mapping[Derivation, Sequence[Array]], judge: Judge
) -> dict[Derivation, Sequence[Array]]:
    """The same results, the best first, under derivations that hold their confidence.

    The judge's score flatters the best of many, and more so where its rivals find other objects.
    """
    findings = [how.findings[-1] for how in leaders]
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
        rated[replace(how, own_score=prior * confidence, finding=sure)] = leaders[how]
    ranked = sorted(rated, key=lambda how: -how.score)
    return {how: rated[how] for how in [how for how in ranked if how.own_score] or ranked}


def log_odds(score: float) -> float:
    return math.log((score + 0.01) / (1.01 - score))
