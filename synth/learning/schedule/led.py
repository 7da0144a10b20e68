"""The order of the searches when a question, or counts, keep to the programs that the rules give."""

from synth.learning import hyperparameters as hyper
from synth.learning.evidence.scenes import can_teach
from synth.learning.growing.seeds import PARTICLES
from synth.learning.lesson import Stop
from synth.learning.schedule.race import Race
from synth.learning.scoring.leaderboard import Leaderboard
from synth.learning.searches.by_question import QuestionSearch
from synth.terms import Term, subterms


def follow_question(race: Race, term: Term | None) -> None:
    search = QuestionSearch(race.whole, race.image, term, hyper.LED_DERIVED)
    search.derive()
    search.require_a_program()
    race.board.submit(search.finalists()[:1])
    _tune(race, search, hyper.LED_TUNING)
    if PARTICLES in subterms(term) and can_teach(race.whole.scenes) and not search.perfect:
        particles = Leaderboard(race.whole, race.board.output, lambda: None)
        race.run(race.search(race.training_set()), [], particles, hyper.LED_RACE)
        with race.budget.until(hyper.LED_DERIVING):
            search.derive_from([finalist.candidate for finalist in particles.ranked[:3]])
    race.beams = [search.results]  # the others hold particles, and not answers
    _tune(race, search, race.done - 2 * race.board.cost)


def _tune(race: Race, search: QuestionSearch, end: float) -> None:
    race.lesson.stop = Stop.BUDGET
    with race.budget.until(end):
        search.tune()
        race.lesson.stop = Stop.EXHAUSTED
    with race.budget.until(hyper.DONE + hyper.GRACE):
        race.board.submit(search.finalists())
