"""Searching on few pixels, then on more. Each stage hands its leaders to the next, and to the leaderboard."""

from collections.abc import Callable, Sequence
from functools import partial

from primitives.catalogue.kinds import Kind
from synth.learning import hyperparameters as hyper
from synth.learning.evidence.augmentation import augmented, look_alikes
from synth.learning.evidence.framing import Framing
from synth.learning.evidence.scenes import object_widths, reduced
from synth.learning.lesson import Lesson, Stop
from synth.learning.scoring.leaderboard import Leaderboard
from synth.learning.scoring.training import TrainingSet
from synth.learning.searches.growth import Growth
from synth.search.candidate import Candidate
from synth.search.marks import Count, Pixels
from synth.search.scene import Scene

# Most candidates are told to be poor on a few pixels.
PIXELS_A_SECOND = 10_000  # of the budget, for the first stage
FEWEST_PIXELS, MOST_PIXELS = 60_000, 150_000
STAGES = ((1, 0.45), (4, 0.85), (32, 1))  # so many times those pixels, and where in the race it ends
AUGMENTED = 0.7  # pixels of altered copies for each one given: they slow scoring
MOST_AUGMENTED = 900_000

# Shares of the budget.
UNMARKED_SHARE = 0.1  # kept back to run the leaders on unmarked images
TRIMMING_SHARE = 0.04  # to shorten the winner
RUNNERS_UP_SHARE = 0.02  # and to run its rivals
LEAST_INTERVAL = 0.02  # between two runs of the leader on all pixels
INTERVAL_IN_RUNS = 25  # or so many times what one takes, so that they cost little


class Race:
    def __init__(
        self,
        whole: TrainingSet,
        unmarked: Sequence[Scene],
        image: Candidate,
        lesson: Lesson,
        on_change: Callable[[Lesson], None],
        framing: Framing | None = None,
    ):
        self.unmarked, self.framing = unmarked, framing
        self.whole, self.image, self.lesson, self.budget = whole, image, lesson, whole.budget
        marks = [scene.marks for scene in whole.scenes]
        self.separating = not all(isinstance(each, Pixels) for each in marks)
        self.scribbled = any(isinstance(each, Pixels) and not each.complete for each in marks)
        self.widths = object_widths(whole.scenes)
        self.first_pixels = min(max(PIXELS_A_SECOND * self.budget.seconds, FEWEST_PIXELS), MOST_PIXELS)
        self.done = hyper.SEARCH_END - hyper.HOLDOUT_SHARE - (UNMARKED_SHARE if unmarked else 0)
        self.carried: list[Candidate] = []  # from searches that came before
        self._last: Growth | None = None
        self.on_change = on_change
        lesson.measure = " and ".join(dict.fromkeys(each.measure for each in marks))
        output = Kind.LABELS if self.separating else Kind.MASK
        if lesson.question is None and all(isinstance(each, Count) for each in marks):
            output = Kind.NUMBER
        self.is_led = lesson.question is not None or output is Kind.NUMBER  # by the rules
        self.on_photographs = image.kind in (Kind.GREY, Kind.COLOUR)
        self.board = Leaderboard(self._augmented(whole), output, self.announce, framing)
        self._submitted = 0.0

    def announce(self) -> None:
        self.lesson.finalists = self.board.ranked
        self.on_change(self.lesson)

    def training_set(self, times: float = 1) -> TrainingSet:
        """Of so many times the pixels of the first stage."""
        scenes = reduced(self.whole.scenes, times * self.first_pixels, may_shrink=self.on_photographs)
        if scenes == self.whole.scenes:
            return self.board.training
        return self._augmented(TrainingSet(scenes, self.whole.seed))

    def _augmented(self, training: TrainingSet) -> TrainingSet:
        if self.lesson.question is not None or not self.on_photographs:
            return training
        pixels = min(AUGMENTED * sum(scene.size for scene in training.scenes), MOST_AUGMENTED)
        alike = look_alikes(training.scenes, self.unmarked, pixels)
        copies = augmented(training.scenes, pixels, training.seed)
        return TrainingSet(training.scenes, training.seed, alike, copies)

    def search(self, training: TrainingSet) -> Growth:
        before = self._last.hierarchies if self._last else None
        self._last = Growth(training, self.image, self.widths, before, separating=self.separating)
        return self._last

    def started(self, training: TrainingSet) -> Growth:
        """A search whose first program is on the leaderboard: whatever the budget, there is an answer."""
        search = self.search(training)
        if not self.board.ranked:
            search.begin(thoroughly=False)
            # A level that was fitted on few pixels may be refused on all of them. Otsu's never is.
            for candidate in (*search.results.front(), *search.natural):
                if not self.board.ranked:
                    self.board.submit([candidate])
        return search

    def run(self, search: Growth, seeds: list[Candidate], board: Leaderboard, done: float) -> None:
        """From that search on, until a share `done` of the budget is spent."""
        carried, start = self.carried, self.budget.used
        for stage, (times, share) in enumerate(STAGES):
            if board.perfect or self.budget.interrupted:
                return
            if stage:
                carried, search = search.leaders(hyper.CARRIED), self.search(self.training_set(times))
            last = search.training is self.board.training or share == 1
            end = start + (done - 2 * board.cost - start) * (1 if last else share)
            with self.budget.until(end - (TRIMMING_SHARE if last else 0)):
                search.adopt(carried)
                search.begin(thoroughly=not stage, finishing=share == 1)
                search.consider(seeds)
                ages = (0.6 if stage else 0.2, 1 if last else 0.4 + 0.6 * share)
                if search.run(end, ages, partial(self._keep_up, search, board)) and last:
                    self.lesson.stop = Stop.EXHAUSTED
            with self.budget.until(end if last else 0):
                search.shorten()
            with self.budget.until(done + hyper.GRACE):
                board.submit(search.results.front()[:1])
            with self.budget.until(end + RUNNERS_UP_SHARE):
                board.submit(search.results.front())
            if last:
                return

    def _keep_up(self, search: Growth, board: Leaderboard) -> None:
        """Now and then, run the leader on the whole examples: it is what an interruption leaves."""
        if self.budget.used - self._submitted > max(LEAST_INTERVAL, INTERVAL_IN_RUNS * board.cost):
            board.submit(search.results.front()[:1])
            self._submitted = self.budget.used
        self.announce()
