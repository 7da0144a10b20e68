"""The order of the searches when the marks alone decide what a program is like."""

import numpy as np

from primitives.catalogue.kinds import Kind
from synth.learning import hyperparameters as hyper
from synth.learning.growing.description import described, marked_among
from synth.learning.growing.proposals import PARTICLES, finder_on, proposals
from synth.learning.schedule.race import Race
from synth.learning.searches.exact_fit import ExactSearch
from synth.learning.searches.growth import Growth
from synth.search.candidate import Candidate

# The most that each may take, as a share of the budget.
FIRST_CHAINS_SHARE = 0.05  # little, since few marks are exact
LATER_CHAINS_SHARE = 0.35  # if chains do well
FIRST_STEPS_SHARE = 0.3
PROPOSALS_SHARE = 0.25  # they seldom need it, unless the budget is short
RULES_SHARE = 0.12  # the rules only seed the search

PROPOSED_PLANES = 2
RULE_PIXELS_A_SECOND = 30_000  # on more pixels the rules would not finish in their share
LEAST_RULE_SECONDS = 20
OTHERS = 0.15  # of the marked objects' area; with less besides them, the marks are simply all the particles


def search_freely(race: Race) -> None:
    small, exact = race.training_set(), None
    search = race.started(small)
    # Only full masks can show that a fit is exact.
    is_flat = len(race.whole.scenes[0].shape) == 2
    if is_flat and not (race.separating or race.scribbled or race.image.kind is Kind.LABELS):
        exact = ExactSearch(race.whole, race.image)
        race.carried += _seek_exact_fit(race, exact, FIRST_CHAINS_SHARE)
    is_solved = race.board.perfect and race.on_photographs
    with race.budget.until(0 if is_solved else race.budget.used + FIRST_STEPS_SHARE):
        search.adopt(race.carried)
        search.begin()
    if race.on_photographs and not race.board.perfect:
        take_proposals(race, search)
    with race.budget.until(race.done):
        race.board.submit(search.results.front()[:1])
    seeds = _consult_rules(race) if not race.on_photographs or _may_be_a_few(race, search) else []
    score = max((finalist.score for finalist in race.board.ranked), default=0)
    if exact is not None and not race.board.perfect and exact.keeps_up_with(score):
        race.carried[:0] = _seek_exact_fit(race, exact, LATER_CHAINS_SHARE)
    race.run(search, seeds, race.board, race.done)


def _seek_exact_fit(race: Race, exact: ExactSearch, share: float) -> list[Candidate]:
    with race.budget.until(race.budget.used + share):
        exact.run(race.announce)
    with race.budget.until(hyper.SEARCH_END):
        race.board.submit(exact.finalists())
    return [scored.candidate for scored in exact.beam.leaders(2)]


def take_proposals(race: Race, search: Growth) -> None:
    """Those of `ask` on the best planes, with each of their steps."""
    found: list[Candidate] = []
    hurry = race.budget.portion(0.6 * PROPOSALS_SHARE)
    with race.budget.until(race.budget.used + PROPOSALS_SHARE):
        for plane in search.best_planes()[:PROPOSED_PLANES]:
            found += () if found and hurry.spent else proposals(search.training, plane, hurry)
    with race.budget.until(race.done):
        search.adopt([*found, *(part for proposal in found for part in proposal.parts)])


def _consult_rules(race: Race) -> list[Candidate]:
    """The rule base's particles, and words for the marked ones if they are a few."""
    seeds: list[Candidate] = []
    with race.budget.until(race.budget.used + RULES_SHARE):
        hurry = race.budget.portion(RULES_SHARE / 2)  # leaves time for the leaders
        rules = finder_on(race.whole.scenes, race.image.kind, hurry)
        seeds = [how.result for how in rules.solve(PARTICLES)]
        if (found := described(rules, race.whole, race.image)) is not None:
            race.lesson.description, candidate = found
            race.board.submit([candidate])
            seeds = [candidate, *seeds]
    return seeds


def _may_be_a_few(race: Race, search: Growth) -> bool:
    """Whether a good mask holds the marked objects and others too, on few enough pixels for the rules."""
    pixels, small = sum(scene.size for scene in race.whole.scenes), search.training
    most = RULE_PIXELS_A_SECOND * max(race.budget.seconds, LEAST_RULE_SECONDS)
    with race.budget.until(race.done if pixels <= most and len(small.given[0].given) == 1 else 0):
        masks = [scored.candidate for scored in search.masks.leaders(hyper.RIVALS)]
        for found in race.budget.each(small.values, [*search.natural, *masks]):
            pairs = zip(small.given, found, strict=False)
            right, wrong = np.sum([scene.marks.pixels.met(mask) for scene, mask in pairs], axis=0)
            if wrong > OTHERS * right and marked_among(small.given, found) is not None:
                return True
    return False
