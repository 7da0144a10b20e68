"""What the user does to the work: marks, questions, corrections and edits."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from dsl.interpreter import Cache
from morphsynth.answer import Answer, ask, reworded, rule_base
from morphsynth.corrections import gathered
from morphsynth.learning import Progress, learn
from morphsynth.program import Program, inputs_of
from morphsynth.reading.images import Image, ImageLike
from morphsynth.reading.layout import Reading
from morphsynth.report.markup import encodable
from morphsynth.report.trace import Trace
from morphsynth.studio.gallery import Gallery, View
from morphsynth.studio.keeping import Keeper
from morphsynth.studio.offers import answer_of, offers_of
from morphsynth.studio.searches import Job
from morphsynth.wordings import STUDIO, worded
from morphsynth.work.folder import Attempt, Offer
from morphsynth.work.lessons import examples_in
from morphsynth.work.marks import Fault, Mark, corrections
from morphsynth.work.sources import Source
from primitives.errors import InputError
from synth.errors import UnsaidChannel
from synth.language.question import read_question


class Workspace:
    def __init__(self, keeper: Keeper, reading: Reading) -> None:
        self.keeper, self.work = keeper, keeper.work
        self.gallery = Gallery(keeper, reading)
        self.search: Job | None = None
        self.answer: Answer | None = None  # of the last search, for its report
        self._undoing: list[tuple[Source, Callable[[], None]]] = []

    def worded(self, said: str | BaseException) -> str:
        """A message as the page shows it."""
        return encodable(self.gallery.with_names(worded(said, STUDIO)))

    def trace(self, program: Program, source: Source) -> Trace:
        """On the image in view, whose values are kept for the next change of the program."""
        image, inputs, cache = self.gallery.opened(self.gallery.view(source))
        return Trace(program, image, inputs_of(program, inputs), cache)

    def passing_trace(self, program: Program, view: View) -> Trace:
        image, inputs = self.gallery.read(view)
        return Trace(program, image, inputs_of(program, inputs), Cache(2**27))

    def edit(self, text: str) -> None:
        with self.keeper.changing() as work:
            attempt = work.current or self._begun(Attempt())
            attempt.program = text
            if text.strip() and all(offer.program != text for offer in attempt.offers):
                attempt.own = text

    def turn_to(self, place: int) -> None:
        """An earlier attempt."""
        if place >= len(self.work.attempts):
            raise InputError("there is no such answer; reload the page")
        with self.keeper.changing() as work:
            self.close()
            work.attempt, self.search = place, None
            work.question = work.attempts[place].question

    def set_marks(self, source: Source, marks: tuple[Mark, ...]) -> None:
        with self.keeper.changing():
            before, source.marks = source.marks, marks
            self._undoing.append((source, lambda: setattr(source, "marks", before)))

    def add_mark(self, source: Source, mark: Mark) -> None:
        inside = all(0 <= place < size for place, size in zip(mark.pixel, source.shape, strict=True))
        if mark.width is None and not inside:
            raise InputError("a click must lie inside the image")
        with self.keeper.lock:
            self.set_marks(source, (*source.marks, mark))

    @property
    def can_undo(self) -> bool:
        return any(source in self.work.images for source, _ in self._undoing)

    def undo(self) -> int | None:
        """The last mark or correction. Returns the number of its image."""
        with self.keeper.changing() as work:
            while self._undoing:
                source, restore = self._undoing.pop()
                if source in work.images:
                    restore()
                    return source.number
        return None

    def ask(self, question: str, source: Source) -> None:
        job, view = Job("ask"), self.gallery.view(source)

        def work() -> None:
            image, inputs = self.gallery.read(view)
            answer = ask(
                self._subject(image, question, list(inputs)),
                question,
                inputs,
                rules=self.work.rules,
                stop=job.stop,
            )
            self._adopt_answer(job, Attempt(question), answer)

        def refused() -> None:
            with self.keeper.changing() as work:
                work.attempt = work.attempt if job.abandoned else None

        with self.keeper.changing():
            self.work.question = question
        self._start(job, work, refused)

    def correct(self, source: Source, fault: Fault) -> None:
        if (attempt := self.work.current) is None or not attempt.program.strip():
            raise InputError("there is no answer to correct yet; ask a question first")
        gathered(corrections([fault], volume=False), [source.shape], ())  # so that a bad one is not kept
        job, before, place = Job("correct"), replace(attempt), self.work.attempt

        def restore() -> None:
            self.close()
            self.search, self.work.attempt = None, place
            self.work.question = attempt.question
            attempt.offers, attempt.program, attempt.faults = before.offers, before.program, before.faults

        def work() -> None:
            planes: dict[View, list[Fault]] = defaultdict(list)
            for each in attempt.faults:
                planes[self.gallery.view(self.gallery[each.image], (each.time, each.slice))].append(each)
            if self.work.companions:  # an answer has one set of further images
                planes = {view: faults for view, faults in planes.items() if fault in faults}
            images, inputs = zip(*map(self.gallery.read, planes), strict=True)
            marks = [corrections(each, volume=self.gallery[each[0].image].volume) for each in planes.values()]
            answer = answer_of(before, images, inputs[0]).corrected(marks, stop=job.stop)
            self._adopt_answer(job, attempt, answer)

        with self.keeper.changing():
            attempt.faults += (fault,)
            self._undoing.append((source, restore))
        self._start(job, work)

    def learn(self, budget: float, question: str | None) -> None:
        images, masks = examples_in(self.work, self.keeper.folder)
        faults = self.work.current.faults if self.work.current else ()
        job, attempt = Job("learn"), Attempt(question or "", learnt=True, faults=faults)

        def show(progress: Progress) -> None:
            job.share, job.score = progress.share, progress.score
            self._adopt(
                job, attempt, tuple(Offer(str(each.program), each.score) for each in progress.candidates)
            )

        def work() -> None:
            answer = learn(images, masks, question, budget, on_progress=show, stop=job.stop)
            self._adopt_answer(job, attempt, answer)

        self._start(job, work)

    def stop(self) -> None:
        """Learning ends with the best program so far. A question is abandoned, and a correction undone."""
        with self.keeper.lock:
            if self.search is None or not self.search.running:
                return
            if self.search.kind == "learn":
                self.search.stop.set()
            elif self.search.kind == "correct":
                self.undo()
            else:
                self.close()

    def close(self) -> None:
        with self.keeper.lock:
            if self.search is not None and self.search.running:
                self.search.abandon()

    def _subject(self, image: Image, question: str, inputs: list[str]) -> ImageLike:
        """All the channels, unless the question does not say which it means: then the one in view."""
        if image.siblings:
            with suppress(UnsaidChannel):
                read_question(question, rule_base(self.work.rules), inputs, image.siblings.names)
                return image.siblings
        return image

    def _start(self, job: Job, work: Callable[[], None], refused: Callable[[], None] = lambda: None) -> None:
        with self.keeper.lock:
            self.close()
            self.search = job
        job.start(work, refused)

    def _begun(self, attempt: Attempt) -> Attempt:
        self.work.attempt = len(self.work.attempts)
        self.work.attempts.append(attempt)
        return attempt

    def _adopt_answer(self, job: Job, attempt: Attempt, answer: Answer) -> None:
        answer = reworded(answer, STUDIO)
        self._adopt(job, attempt, offers_of(answer), answer)

    def _adopt(
        self, job: Job, attempt: Attempt, offers: tuple[Offer, ...], answer: Answer | None = None
    ) -> None:
        with self.keeper.changing() as work:
            if offers and not job.abandoned:
                if work.current is not attempt:
                    self._begun(attempt)
                attempt.offers, attempt.program, self.answer = offers, offers[0].program, answer
