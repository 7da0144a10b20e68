"""The order of the searches when a question, or counts, keep to the programs that the rules give."""

from synth.learning import hyperparameters as hyper
from synth.learning.evidence.scenes import can_teach
from synth.learning.growing.proposals import PARTICLES
from synth.learning.lesson import Stop
from synth.learning.schedule.race import Race
from synth.learning.scoring.leaderboard import Leaderboard
from synth.learning.searches.by_question import QuestionSearch
from synth.terms import subterms

# Where each stage ends, as a share of the budget. Growth, which seeks better particles, gets what is left.
RULES_END = 0.24
TUNING_END = 0.4
GROWTH_END = 0.75
RULES_AGAIN_END = 0.83


def follow_question(race: Race) -> None:
    budget, question = race.budget, race.lesson.question
    search = QuestionSearch(race.whole, race.image, question, budget.portion(RULES_END))
    race.board.submit(search.results.front()[:1])
    _tune(race, search, TUNING_END)
    names_particles = question is not None and PARTICLES in subterms(question.term)
    if names_particles and can_teach(race.whole.scenes) and not search.results.perfect:
        particles = Leaderboard(race.whole, race.board.output, lambda: None)
        race.run(race.search(race.training_set()), [], particles, GROWTH_END)
        with budget.until(RULES_AGAIN_END):
            search.derive_from([each.candidate for each in particles.ranked[:3]], budget)
    _tune(race, search, race.done - 2 * race.board.cost)


def _tune(race: Race, search: QuestionSearch, end: float) -> None:
    race.lesson.stop = Stop.BUDGET
    with race.budget.until(end):
        search.tune()
        race.lesson.stop = Stop.EXHAUSTED
    with race.budget.until(hyper.SEARCH_END + hyper.GRACE):
        race.board.submit(search.results.front())
