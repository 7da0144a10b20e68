"""The order of the searches when the marks alone decide what a program is like."""

import numpy as np

from primitives.catalogue.kinds import Kind
from synth.learning import hyperparameters as hyper
from synth.learning.candidates.candidate import Candidate
from synth.learning.growing.description import described, marked_among
from synth.learning.growing.proposals import proposals
from synth.learning.growing.seeds import BudgetShare, particle_candidates
from synth.learning.schedule.race import Race
from synth.learning.searches.beam_search import BeamSearch
from synth.learning.searches.exact_fit import ExactSearch


def search_freely(race: Race) -> None:
    small, exact = race.training_set(), None
    search = race.started(small)
    # Only full masks can show that a fit is exact.
    is_flat = len(race.whole.scenes[0].shape) == 2
    if is_flat and not (race.separating or race.scribbled or race.image.kind is Kind.LABELS):
        race.carried += _seek_exact_fit(
            race, exact := ExactSearch(race.whole, race.image), hyper.CHAIN_SHARES[0]
        )
    with race.budget.until(
        0 if race.board.perfect and race.on_photographs else race.budget.used + hyper.BEGUN
    ):
        search.adopt(race.carried)
        search.begin()
    if race.on_photographs and not race.board.perfect:
        take_proposals(race, search)
    with race.budget.until(race.done):
        race.board.submit(search.finalists()[:1])
    seeds = _consult_rules(race) if not race.on_photographs or _may_be_a_few(race, search) else []
    score = max((finalist.score for finalist in race.board.ranked), default=0)
    if exact is not None and not race.board.perfect and exact.keeps_up_with(score):
        race.carried[:0] = _seek_exact_fit(race, exact, hyper.CHAIN_SHARES[1])
    race.run(search, seeds, race.board, race.done)


def _seek_exact_fit(race: Race, exact: ExactSearch, share: float) -> list[Candidate]:
    with race.budget.until(race.budget.used + share):
        exact.run(race.announce)
    with race.budget.until(hyper.DONE):
        race.board.submit(exact.finalists())
    return [scored.candidate for scored in exact.beam.leaders(2)]


def take_proposals(race: Race, search: BeamSearch) -> None:
    """Those of `ask` on the best planes, with each of their steps."""
    found: list[Candidate] = []
    hurry = BudgetShare(race.budget, 0.6 * hyper.PROPOSALS_SHARE)
    with race.budget.until(race.budget.used + hyper.PROPOSALS_SHARE):
        for plane in search.best_planes()[: hyper.PROPOSED_PLANES]:
            found += () if found and hurry.spent else proposals(search.training, plane, hurry)
    with race.budget.until(race.done):
        search.adopt([*found, *(part for proposal in found for part in proposal.parts)])


def _consult_rules(race: Race) -> list[Candidate]:
    """The rule base's particles, and words for the marked ones if they are a few."""
    seeds: list[Candidate] = []
    with race.budget.until(race.budget.used + hyper.RULES_SHARE):
        hurry = BudgetShare(race.budget, hyper.RULES_SHARE / 2)  # leaves time for the leaders
        rules, seeds = particle_candidates(race.whole, race.image, hurry)
        if (found := described(rules, race.whole, race.image)) is not None:
            race.lesson.description, candidate = found
            race.board.submit([candidate])
            seeds = [candidate, *seeds]
    return seeds


def _may_be_a_few(race: Race, search: BeamSearch) -> bool:
    """Whether a good mask holds the marked objects and others too, on few enough pixels for the rules."""
    pixels, small = sum(scene.size for scene in race.whole.scenes), search.training
    most = hyper.RULE_PIXELS_A_SECOND * max(race.budget.seconds, hyper.LEAST_RULE_SECONDS)
    with race.budget.until(race.done if pixels <= most and len(small.given[0].inputs) == 1 else 0):
        masks = [scored.candidate for scored in search.masks.leaders(hyper.RIVALS)]
        for found in small.each(small.values, [*search.natural, *masks]):
            pairs = zip(small.given, found, strict=False)
            right, wrong = np.sum([scene.evidence.pixels.met(mask) for scene, mask in pairs], axis=0)
            if wrong > hyper.OTHERS * right and marked_among(small.given, found) is not None:
                return True
    return False
