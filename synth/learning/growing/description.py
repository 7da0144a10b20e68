"""From a drawing to a question: the fewest words that tell the marked particles from the others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from primitives.catalogue.kinds import Array, Kind
from primitives.geodesy.labelling import numbered
from synth.errors import QuestionError
from synth.judging.agreement import shares_in
from synth.language.question import read_question
from synth.learning.scoring.training import TrainingSet
from synth.rules.base import standard_rules
from synth.search.candidate import Candidate
from synth.search.chaining.finder import Finder
from synth.search.marks import Count, Marks, Points
from synth.search.scene import Scene
from synth.terms import Term

MOST_QUALITIES = 3  # a description must be short
MOST_CHECKED = 12  # and each costs a search by the rules
LEAST_OVERLAP = 0.8  # words are given only if they truly pick the marked particles
MOST_MISTAKES = 0.03
NOUNS = ("particles", "dark particles", "bright particles")


@dataclass(frozen=True)
class Quality:
    text: str
    before: bool = True  # an adjective, as against a clause after "that"

    @property
    def cost(self) -> float:
        """An adjective is the plainest, and a denial the least plain."""
        return 1 if self.before else 1.5 if "not" in self.text.split() else 1.2


_ADJECTIVES = (
    "round elongated small large narrow wide long short hollow solid convex concave square rectangular oval "
    "horizontal vertical diagonal straight curved branched isolated clustered medium-sized"
)
_TONES = {Kind.GREY: "bright dark", Kind.COLOUR: "bright dark red green blue yellow"}
_DENIED = "round elongated square small large horizontal vertical"


def _qualities(kind: Kind) -> list[Quality]:
    clauses = [
        "touch the border",
        "do not touch the border",
        *(f"are not {word}" for word in _DENIED.split()),
    ]
    return [
        *map(Quality, f"{_ADJECTIVES} {_TONES.get(kind, '')}".split()),
        *(Quality(text, before=False) for text in clauses),
    ]


def _phrase(noun: str, qualities: tuple[Quality, ...]) -> str:
    clauses = " and ".join(quality.text for quality in qualities if not quality.before)
    words = " ".join([*(quality.text for quality in qualities if quality.before), noun])
    return f"{words} that {clauses}" if clauses else words


def described(rules: Finder, training: TrainingSet, image: Candidate) -> tuple[str, Candidate] | None:
    """The question and its program, if the marks pick out some of the particles and words can too."""
    if any(isinstance(scene.marks, Count) for scene in training.scenes):
        return None
    for noun in NOUNS:
        if (step := _answer(rules, noun)) is None:
            continue
        particles = [numbered(found) for found in rules.universe.values(step.node)]
        if (marked := marked_among(training.scenes, particles)) is not None:
            return next(_telling(rules, noun, _qualities(image.kind), particles, marked), None)
    return None


def marked_among(scenes: Sequence[Scene], particles: Sequence[Array]) -> Array | None:
    """The votes of the particles, if the marks pick out some of them and not others."""
    votes = [_votes(scene.marks, numbered(each)) for scene, each in zip(scenes, particles, strict=False)]
    marked = np.concatenate([vote for vote, _ in votes])
    explained = min(overlap for _, overlap in votes) >= LEAST_OVERLAP
    return marked if explained and (marked > 0).any() and (marked < 0).any() else None


def wordings(kind: Kind) -> list[str]:
    """The plainest things that a count could be of."""
    qualified = (_phrase(NOUNS[0], (quality,)) for quality in _qualities(kind))
    return [*NOUNS, "separate the touching particles", *qualified]


@lru_cache(maxsize=256)
def term_of(text: str) -> Term:
    return read_question(text, standard_rules(), []).term


def _answer(rules: Finder, text: str) -> Candidate | None:
    try:
        found = rules.solve(term_of(text))
    except QuestionError:
        return None
    return found[0].result if found and found[0].result.node.kind in (Kind.MASK, Kind.LABELS) else None


def _votes(marks: Marks, particles: Array) -> tuple[Array, float]:
    """For each particle 1, -1 or 0 (wanted, unwanted, unknown), and how well the wanted explain the marks."""
    if isinstance(marks, Points):
        hit, wrong = marks.votes(particles)
        return np.sign(hit - wrong), hit.sum() / len(marks.wanted) if len(marks.wanted) else 1
    tally = marks.pixels.tally(particles)
    votes = np.sign(tally[0] - tally[1])
    return votes, float(marks.pixels.fit_of(tally[:, votes > 0].sum(axis=1)))


def _telling(
    rules: Finder, noun: str, qualities: list[Quality], particles: list[Array], marked: Array
) -> Iterator[tuple[str, Candidate]]:
    def chosen(step: Candidate) -> Array:
        pairs = zip(particles, rules.universe.values(step.node), strict=True)
        return np.concatenate([shares_in(labels, found != 0) > 0.5 for labels, found in pairs])

    def mistakes(choice: Array) -> int:
        return int(np.count_nonzero(np.where(choice, marked < 0, marked > 0)))

    allowed = MOST_MISTAKES * np.count_nonzero(marked > 0)
    having = {}
    for quality in qualities:
        if (step := _answer(rules, _phrase(noun, (quality,)))) is not None:
            choice = chosen(step)
            if not mistakes(choice):
                yield _phrase(noun, (quality,)), step
            if choice[marked > 0].mean() > 0.5 and not choice.all():
                having[quality] = choice
    # "Small" is small among what the other words leave, so each combination is put to the rules as a whole.
    groups = [group for size in range(1, MOST_QUALITIES + 1) for group in combinations(having, size)]
    errors = {group: mistakes(np.all([having[quality] for quality in group], axis=0)) for group in groups}
    groups.sort(key=lambda group: (max(errors[group], allowed), sum(quality.cost for quality in group)))
    for group in groups[:MOST_CHECKED]:
        step = _answer(rules, text := _phrase(noun, group))
        if step is not None and mistakes(chosen(step)) <= allowed:
            yield text, step
