"""What each proposal rule, and each move that the rules draw on, earns on labelled sets.

    python benchmarks/judge/earnings.py FOLDER... [--most N] [--scenes N]

Each image is asked about, and then again without each rule and move that made its answer. What one earns is
the true score that is lost without it, as a mean over the sets. The folders are as for fit.py.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np
from searches import Asking, Choice, in_parallel

from examples import Source, sources
from synth.judging.judge import standard_judge
from synth.rules.base import standard_rules
from synth.search.moves import FAMILIES


@dataclass
class Outcome:
    source: Source
    chosen: float
    best_shown: float
    losses: dict[str, float]  # without each rule or move of the answer
    shown: set[str]  # those that made the answer or a runner-up


def optional() -> list[str]:
    """The proposal rules that have a rival for their effect, and the moves of the families."""
    base = standard_rules()
    rules = (rule for rule in base.rules if rule.position.origin == "proposals.rules")
    names = [rule.name for rule in rules if len(base.ranked[rule.pattern.head]) > 1]
    return list(dict.fromkeys([*names, *(move.text for moves in FAMILIES.values() for move in moves)]))


def makers(choice: Choice) -> Iterator[str]:
    for how in choice.finding.proposal.choices.values():
        yield how.rule.name if how.rule else how.result.move.text


def outcome(source: Source) -> Outcome:
    asking, known = Asking(source.example(), standard_judge()), optional()

    def score_without(name: str) -> float:
        base = copy(standard_rules())
        base.ranked = {head: [r for r in rules if r.name != name] for head, rules in base.ranked.items()}
        others = {family: [move for move in moves if move.text != name] for family, moves in FAMILIES.items()}
        with patch.dict(FAMILIES, others):
            return sum(choice.truth for choice in asking.choices(asking.search(base), 1))

    with asking.budget:
        if not (choices := asking.choices(asking.search())):
            return Outcome(source, 0, 0, {}, set())
        chosen = choices[0].truth
        losses = {name: chosen - score_without(name) for name in set(makers(choices[0])) if name in known}
    shown = {name for choice in choices for name in makers(choice)}
    return Outcome(source, chosen, max(choice.truth for choice in choices), losses, shown)


def main(folders: list[Path], most: int, scenes: int) -> None:
    outcomes = in_parallel(outcome, [(source,) for source in sources(folders, scenes=scenes, most=most)])
    by_set = defaultdict(list)
    for each in outcomes:
        by_set[each.source.set].append(each)
    print("| set | chosen | best shown |\n|---|--:|--:|")
    for name, own in by_set.items():
        chosen, best_shown = np.mean([(each.chosen, each.best_shown) for each in own], axis=0)
        print(f"| {name} | {chosen:.3f} | {best_shown:.3f} |")
    earned: Counter[str] = Counter()
    for each in outcomes:
        for name, loss in each.losses.items():
            earned[name] += loss / len(by_set[each.source.set]) / len(by_set)
    print("\n| rule or move | earns | answers | helped | harmed | shown |\n|---|--:|--:|--:|--:|--:|")
    for name in sorted(optional(), key=lambda name: -earned[name]):
        losses = np.array([each.losses[name] for each in outcomes if name in each.losses])
        counts = (
            len(losses),
            (losses > 0.02).sum(),
            (losses < -0.02).sum(),
            sum(name in e.shown for e in outcomes),
        )
        print(f"| {name} | {earned[name]:+.4f} | {' | '.join(map(str, counts))} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--most", type=int, default=8, help="images of each set")
    parser.add_argument("--scenes", type=int, default=0, help="drawn scenes")
    main(**vars(parser.parse_args()))
