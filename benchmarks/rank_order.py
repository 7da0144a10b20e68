"""What the ranks buy: evaluations until the search holds its best answer, with rules ranked or shuffled.

The search is stopped after more and more evaluations. From then on each goal takes the first rule that
works, so a good order reaches the best answer early.
"""

import argparse
import random
import statistics
from copy import copy

import numpy as np

import morphsynth
from synth.judging.prior import prior_of
from synth.language.question import read_question
from synth.rules.base import standard_rules
from synth.search.budget import Budget
from synth.search.chaining.finder import Finder
from synth.search.inputs import universe_of
from synth.search.likeness import alike

QUESTIONS = (
    ("coins", "count the coins"),
    ("coins", "the round coins that do not touch the border"),
    ("page", "the ink"),
    ("shapes", "the narrow particles"),
    ("shapes", "the extremities of the particles"),
    ("shapes", "separate the touching particles"),
    ("shapes", "the centres of the large particles"),
    ("eutectic", "connect the extremities of the particles in the background"),
)
UNLIMITED = 10**9


def stopped_after(most: int, image: np.ndarray, question: str, seed: int | None):
    """The answer, its type, and the evaluations that it took in all."""
    base = copy(standard_rules())
    if seed is not None:
        shuffled = random.Random(seed).sample
        base.ranked = {effect: shuffled(rules, len(rules)) for effect, rules in base.ranked.items()}
    asked = read_question(question, base, [])
    prior = prior_of(asked.term, asked.traits, base.traits, None)
    with Budget(UNLIMITED, stop=lambda: universe.evaluations >= most) as budget:
        universe = universe_of([{"image": image}], ["image"], [], budget)
        node = Finder(base, universe, budget, prior).solve(asked.term)[0].result.node
        return universe.values(node)[0], node.kind, universe.evaluations


def cost_of_the_best(image: np.ndarray, question: str, seed: int | None, best, everything: int) -> int:
    for most in np.linspace(0, everything, 9).astype(int):
        value, kind, used = stopped_after(most, image, question, seed)
        if type(value) is type(best) and alike(value, best, kind):
            return used
    return everything


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shuffles", type=int, default=5)
    seeds = range(parser.parse_args().shuffles)
    print("| sample | question | ranked | shuffled, mean | whole search |\n|---|---|--:|--:|--:|")
    rows = []
    for name, question in QUESTIONS:
        image = morphsynth.read_image(f"sample:{name}").pixels
        best, _, everything = stopped_after(UNLIMITED, image, question, None)
        ranked, *shuffled = (
            cost_of_the_best(image, question, seed, best, everything) for seed in (None, *seeds)
        )
        rows.append((ranked, round(statistics.mean(shuffled)), everything))
        print(f"| {name} | {question} | {' | '.join(map(str, rows[-1]))} |")
    print(f"| all | | {' | '.join(map(str, np.sum(rows, axis=0)))} |")


if __name__ == "__main__":
    main()
