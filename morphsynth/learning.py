"""Learning a program from examples, and what comes back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from numbers import Integral
from statistics import fmean

import numpy as np

from morphsynth.answer import Answer, Reply, Stopper, check_search_options, indented, labelled_rows, stopping
from morphsynth.evidence import Marks
from morphsynth.examples import all_channels, example_of, pair_up
from morphsynth.in_words import first_few
from morphsynth.program import Program, found_program, main_image
from morphsynth.reading.channels import named_channels, opened
from morphsynth.reading.images import ImageLike
from primitives.errors import InputError
from primitives.inputs.conversion import extent
from primitives.remedies import Message, Remedy
from synth.language.question import read_question
from synth.learning.evidence.examples import Classes, Clicked, Example, working_pixel_size
from synth.learning.learner import learn_from
from synth.learning.lesson import Lesson, Stop
from synth.learning.scoring.leaderboard import Finalist
from synth.rules.base import standard_rules
from synth.search.budget import Budget
from synth.search.marks import Instances, Pixels

POOR_SCORE = 0.6
WIDE_GAP = 0.2  # between two scores that should be alike
MOST_CANDIDATES = 5
HEARTBEAT = 0.5  # seconds between reports of progress while the best program stays the same


@dataclass(frozen=True)
class Choice:
    """A program, its score on the examples, and its length without the input."""

    program: Program
    score: float
    statements: int


@dataclass(frozen=True)
class Progress:
    """The best program so far. `share` is how much of the budget is spent."""

    score: float
    program: Program
    seconds: float
    share: float
    candidates: list[Choice]  # the best first


@dataclass(frozen=True, eq=False)
class Learned(Answer):
    """A program learnt from examples. `score` is the mean of `scores`, which has one for each example."""

    measure: str = ""
    scores: tuple[float, ...] = ()
    held_out: float | None = None  # the score to expect on new images
    doubts: dict[str, float] = field(default_factory=dict)  # of the unmarked images, the most doubtful first
    trade_off: list[Choice] = field(default_factory=list, repr=False)  # the shortest first
    in_words: str | None = None  # the words that tell the marked objects from the other particles
    stopped: str = ""

    @property
    def mark_next(self) -> str | None:
        """The image without marks from which most is to be learnt."""
        return next(iter(self.doubts), None)

    def findings(self) -> list[tuple[str, str]]:
        """The scores and the advice, each with its label."""
        rows = [("score", f"{self.score:.3f} on the examples ({self.measure})")]
        if self.held_out is not None:
            rows.append(("held out", f"{self.held_out:.3f}, the score to expect on images like these"))
        if self.in_words is not None:
            rows.append(("in words", f'"{self.in_words}"'))
        if self.mark_next is not None:
            rows.append(("mark next", f"{self.mark_next}, where the program is most in doubt"))
        return rows

    def account(self) -> str:
        """What was assumed, the program, and its scores."""
        before = [("read as", self.reading)]
        before += [("assumed", text) for text in self.assumptions]
        before += [("warning", text) for text in self.warnings]
        after = self.findings()
        if shorter := [f"{choice.statements}: {choice.score:.3f}" for choice in self.trade_off]:
            after.append(("by length", ", ".join(shorter) + " (statements: score)"))
        blocks = labelled_rows(before), indented(self.program), labelled_rows(after)
        return "\n\n".join(filter(None, blocks))


def learn(
    images: Sequence[ImageLike] | ImageLike,
    masks: Sequence[Marks | None] | Marks | None = None,
    question: str | None = None,
    budget: float = 60,
    seed: int = 0,
    *,
    classes: bool = False,
    partial: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Stopper = None,
    evaluations: int | None = None,
) -> Learned:
    """Find a program that gives, on each image, what is marked on it.

    Parameters
    ----------
    images, masks : two lists, or two folders
        Folders are paired by their files' names; the studio's folder stands for both. In the place of a
        mask there may be a label image, `Scribbles`, `Clicks`, a count, or None for an image without marks.
    question : str
        Fixes the shape of the program, so that the marks only choose its rules and numbers.
    budget : float
        The time for the search, in seconds.
    evaluations, seed : int
        A number of candidates to try, in the place of `budget`. The same `seed` then gives the same program.
    classes, partial : bool
        With `classes`, a label is a class and not an object. With `partial`, 0 means unknown.
    on_progress : function
        Is called as the search goes, with the best `program` so far, its `score` and the `seconds` spent.
    stop : threading.Event or function
        Once it is set, or returns True, the search ends and keeps the best so far. So does Ctrl-C.

    Returns
    -------
    Answer
        It also has `score`, the fit on the examples, and `held_out`, the score to expect on new images.
    """
    if question is not None and not isinstance(question, str):
        raise InputError(f"the question must be a text or None, not {type(question).__name__}")
    check_search_options(budget, seed, endless=False)
    if evaluations is not None and (not isinstance(evaluations, Integral) or int(evaluations) < 1):
        raise InputError(f"evaluations must be a whole number above 0, not {evaluations!r}")
    spending = Budget(float(budget), stopping(stop), evaluations)
    images, masks = pair_up(images, masks)
    if classes and question is not None:
        raise InputError("a question picks objects, and classes are learnt without one; leave it out")
    sources = list(map(opened, images))
    names = getattr(sources[0], "names", ())
    asked = None if question is None else read_question(question, standard_rules(), [], names)
    channels = all_channels(sources[0]) if asked is None else asked.channels
    scenes = [named_channels(source, channels) for source in sources]
    examples = [example_of(each, masks, n, classes=classes, partial=partial) for n, each in enumerate(scenes)]
    marked = [place for place, marks in enumerate(masks) if marks is not None]

    size = working_pixel_size([examples[place] for place in marked])

    @lru_cache(maxsize=2 * MOST_CANDIDATES)  # progress names the same few programs again and again
    def choice(finalist: Finalist) -> Choice:
        program = found_program(
            finalist.script, [scenes[place] for place in marked], channels, pixel_size=size
        )
        return Choice(program, finalist.score, finalist.statements)

    told, when = None, 0.0

    def report(lesson: Lesson) -> None:
        nonlocal told, when
        if on_progress is not None and (
            lesson.finalists[0] is not told or spending.elapsed > when + HEARTBEAT
        ):
            told, when = lesson.finalists[0], spending.elapsed
            best, *_ = leading = [choice(finalist) for finalist in lesson.finalists[:MOST_CANDIDATES]]
            on_progress(Progress(best.score, best.program, spending.elapsed, min(spending.used, 1), leading))

    def with_images(answer: Reply) -> Reply:
        pictures = [main_image(answer.program, sources[place]) for place in marked]
        values = [
            answer.program(sources[place]) if _was_resampled(examples[place], size) else value
            for place, value in zip(marked, answer.values, strict=True)
        ]
        return replace(answer, question=question or "", images=pictures, value=values[0], values=values)

    lesson = learn_from(examples, asked, spending, abs(int(seed)), report)
    answer = _learned(lesson, examples, spending, choice)
    return with_images(replace(answer, alternatives=[with_images(each) for each in answer.alternatives]))


def _was_resampled(example: Example, size: float | None) -> bool:
    return example.spacing is not None and bool(np.any(np.not_equal(example.spacing, size or 0)))


def _learned(
    lesson: Lesson, given: list[Example], spending: Budget, choice: Callable[[Finalist], Choice]
) -> Learned:
    examples = [example for example in given if example.marks is not None]
    question = lesson.question

    def answer(finalist: Finalist) -> Learned:
        values = [each.copy() if isinstance(each, np.ndarray) else each for each in finalist.values]
        return Learned(
            value=values[0],
            program=choice(finalist).program,
            reading=str(question.term) if question else "",
            score=finalist.score,
            confidence=finalist.score,
            assumptions=(*(question.assumptions if question else ()), *_assumptions(given), *finalist.limits),
            warnings=(),
            values=values,
            measure=lesson.measure,
            scores=finalist.scores,
        )

    best, *others = map(answer, lesson.finalists)
    trade_off: list[Choice] = []
    for finalist in sorted(lesson.finalists, key=lambda finalist: finalist.statements):
        if not trade_off or finalist.score > trade_off[-1].score or finalist is lesson.finalists[0]:
            trade_off.append(choice(finalist))
    held_out = lesson.forecast
    lines = [f"The search scored {spending.scored} candidates, and ended because {lesson.stop}."]
    lines += [
        f"    {score:.3f}  {example.name}" for score, example in zip(best.scores, examples, strict=True)
    ]
    lines += [
        f"    {trial.score:.3f}  {trial.name}, held out while the others scored {trial.seen:.3f}"
        for trial in lesson.held_out
    ]
    return replace(
        best,
        warnings=(*(question.doubts if question else ()), *_warnings(best, examples, lesson)),
        alternatives=list(others),
        held_out=held_out,
        doubts=dict(sorted(lesson.doubts.items(), key=lambda item: -item[1])),
        confidence=best.score if held_out is None else held_out,
        trade_off=trade_off,
        in_words=lesson.description,
        stopped=str(lesson.stop),
        _derivation="\n".join(lines),
    )


def _assumptions(examples: list[Example]) -> list[str]:
    notes = []
    if any(isinstance(example.marks, Clicked) for example in examples):
        notes.append("an object without a click may be wanted or not")
    for example in examples:
        marks = example.marks
        if isinstance(marks, Instances) and not marks.pixels.complete:
            notes.append("an object without an outline may be wanted or not")
        elif isinstance(marks, Instances) and not any("several values" in note for note in notes):
            cause = f"{example.marks_name} has several values, each taken for an object"
            notes.append(Message(cause, Remedy("classes")))
        if isinstance(marks, Pixels | Instances | Classes) and len(extent(example.image)) == 3:
            notes.append("a slice with no mark is taken as not yet drawn, and not as empty")
    if unmarked := [example.name for example in examples if example.marks is None]:
        notes.append(f"without marks, and used only to steady the program: {first_few(unmarked, 3)}")
    return list(dict.fromkeys(notes))


def _warnings(best: Learned, examples: list[Example], lesson: Lesson) -> list[str]:
    notes = []
    if best.score < POOR_SCORE:
        notes.append(
            f"nothing fits well: the best score is {best.score:.2f}; check the marks, or try a larger budget"
        )
    elif (
        lesson.held_out
        and (unseen := fmean(trial.score for trial in lesson.held_out))
        < fmean(trial.seen for trial in lesson.held_out) - WIDE_GAP
    ):
        notes.append(f"examples held out scored only {unseen:.2f}, so new images may too; add examples")
    for example, score in zip(examples, best.scores, strict=True):
        if best.score >= POOR_SCORE and score < max(best.scores) - 2 * WIDE_GAP:
            notes.append(f"{example.name} scores only {score:.2f}; check {example.marks_name}")
    if all(isinstance(example.marks, int) for example in examples):
        notes.append("a count can be right for the wrong objects; look at the overlays")
    if lesson.stop is Stop.INTERRUPTED:
        notes.append("the search was interrupted; this is the best program so far")
    return notes
