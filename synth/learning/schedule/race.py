"""Searching on few pixels, then on more. Each stage hands its leaders to the next, and to the leaderboard."""

from collections.abc import Callable, Sequence
from functools import partial

from primitives.catalogue.kinds import Kind
from synth.learning import hyperparameters as hyper
from synth.learning.candidates.candidate import Candidate
from synth.learning.evidence.augmentation import augmented, look_alikes
from synth.learning.evidence.framing import Framing
from synth.learning.evidence.marks import Count, Pixels
from synth.learning.evidence.scenes import Scene, object_widths, reduced
from synth.learning.lesson import Lesson, Stop
from synth.learning.scoring.beams import ResultBeam
from synth.learning.scoring.leaderboard import Leaderboard
from synth.learning.scoring.training import TrainingSet
from synth.learning.searches.beam_search import BeamSearch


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
        evidence = [scene.evidence for scene in whole.scenes]
        self.separating = not all(isinstance(each, Pixels) for each in evidence)
        self.scribbled = any(isinstance(each, Pixels) and not each.complete for each in evidence)
        self.widths = object_widths(whole.scenes)
        self.first_pixels = min(
            max(hyper.PIXELS_A_SECOND * self.budget.seconds, hyper.FEWEST_PIXELS), hyper.MOST_PIXELS
        )
        self.done = hyper.DONE - hyper.TRYING - hyper.TRYING_UNMARKED * bool(unmarked)  # where searching ends
        self.carried: list[Candidate] = []  # from searches that came before
        self.beams: list[ResultBeam] = []  # of every search so far
        self.on_change = on_change
        lesson.measure = " and ".join(dict.fromkeys(each.measure for each in evidence))
        output = Kind.LABELS if self.separating else Kind.MASK
        if lesson.question is None and all(isinstance(each, Count) for each in evidence):
            output = Kind.NUMBER
        self.on_photographs = image.kind in (Kind.GREY, Kind.COLOUR)
        self.board = Leaderboard(self._augmented(whole), output, self.announce, framing)
        self._submitted = 0.0

    def announce(self) -> None:
        self.lesson.finalists = self.board.ranked
        self.on_change(self.lesson)

    def training_set(self, times: int = 1) -> TrainingSet:
        """Of so many times the pixels of the first stage."""
        scenes, zoom = reduced(self.whole.scenes, times * self.first_pixels, may_shrink=self.on_photographs)
        if scenes == self.whole.scenes:
            return self.board.training
        return self._augmented(TrainingSet(scenes, self.whole.workers, zoom))

    def _augmented(self, training: TrainingSet) -> TrainingSet:
        if self.lesson.question is not None or not self.on_photographs:
            return training
        pixels = min(hyper.AUGMENTED * sum(scene.size for scene in training.scenes), hyper.MOST_AUGMENTED)
        alike = look_alikes(training.scenes, self.unmarked, pixels)
        copies = augmented(training.scenes, pixels)
        return TrainingSet(training.scenes, training.workers, training.zoom, alike, copies)

    def search(self, training: TrainingSet) -> BeamSearch:
        search = BeamSearch(training, self.image, self.widths, separating=self.separating)
        self.beams.append(search.results)
        return search

    def started(self, training: TrainingSet) -> BeamSearch:
        """A search whose first program is on the leaderboard: whatever the budget, there is an answer."""
        search = self.search(training)
        if not self.board.ranked:
            search.begin(thoroughly=False)
            # A level that was fitted on few pixels may be refused on all of them. Otsu's never is.
            for candidate in (*search.finalists(), *search.natural):
                if not self.board.ranked:
                    self.board.submit([candidate])
        return search

    def run(self, search: BeamSearch, seeds: list[Candidate], board: Leaderboard, done: float) -> None:
        """From that search on, until a share `done` of the budget is spent."""
        carried, start = self.carried, self.budget.used
        for stage, (times, share) in enumerate(hyper.STAGES):
            if board.perfect or self.budget.interrupted:
                return
            if stage:
                carried, search = search.leaders(hyper.CARRIED), self.search(self.training_set(times))
            last = search.training is self.board.training or share == 1
            end = start + (done - 2 * board.cost - start) * (1 if last else share)
            with self.budget.until(end - hyper.TRIMMING * last):
                search.adopt(carried)
                search.begin(thoroughly=not stage, finishing=share == 1)
                search.consider(seeds)
                ages = (0.6 if stage else 0.2, 1 if last else 0.4 + 0.6 * share)
                if search.run(end, ages, partial(self._keep_up, search, board)) and last:
                    self.lesson.stop = Stop.EXHAUSTED
            with self.budget.until(end if last else 0):
                search.shorten()
            with self.budget.until(done + hyper.GRACE):
                board.submit(search.finalists()[:1])
            with self.budget.until(end + hyper.RUNNERS_UP):
                board.submit(search.finalists())
            if last:
                return

    def _keep_up(self, search: BeamSearch, board: Leaderboard) -> None:
        """Now and then, run the leader on the whole examples: it is what an interruption leaves."""
        if self.budget.used - self._submitted > max(hyper.KEEPING_UP, hyper.KEEPING_UP_COSTS * board.cost):
            board.submit(search.finalists()[:1])
            self._submitted = self.budget.used
        self.announce()
