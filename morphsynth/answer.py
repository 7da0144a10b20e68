"""Asking a question, and what comes back."""

import math
import os
import re
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from dsl.interpreter import Evaluator
from dsl.parser import is_name
from dsl.printer import show_script
from dsl.syntax import Assignment
from morphsynth.corrections import Marks, gathered
from morphsynth.files import FilePath, read_text
from morphsynth.in_words import described
from morphsynth.jupyter import Shown
from morphsynth.program import Program, evaluator_for, found_program, inputs_of
from morphsynth.reading.channels import named_channels, opened
from morphsynth.reading.common_size import at_one_pixel_size, coarsest_spacing, shared_spacing
from morphsynth.reading.images import Channels, Image, ImageLike, image_of, pixels_of
from morphsynth.wordings import worded
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import InputError
from primitives.inputs.conversion import extent
from primitives.inputs.labels import apparent_kind
from primitives.remedies import Message, Remedy, Wording
from synth.correcting.correction import Corrected, correct
from synth.correcting.marks import Correction
from synth.judging.scale import SURE_ENOUGH
from synth.language.question import Question, read_question
from synth.rules.base import RuleBase, standard_rules
from synth.search.budget import Budget
from synth.synthesis import Solution, leaves_out_defects, synthesise
from synth.terms import MAIN_INPUT

CONFIDENCE_MEANS = "the score that the objects are expected to get against a person's drawing"
_OUTDATED = re.compile(r"overlay|another reading scores|budget ran out|no program was found")
Stopper = threading.Event | Callable[[], bool] | None
Reply = TypeVar("Reply", bound="Answer")


@dataclass(frozen=True, eq=False)
class Answer(Shown):
    """A program that answers a question, and its result. `ask` and `learn` return one.

    Attributes
    ----------
    value, values
        The result on the first image, and a list with that of each: a number, a mask, labels or a table.
    program : Program
        The program that gives it.
    paraphrase, reading : str
        The question as it was understood, in English and as a term.
    takes : str
        A few words for the things that were found in a photograph, such as "dark round objects".
    confidence : float
        From 0 to 1: the score that the objects are expected to get against a person's drawing.
    assumptions, warnings : tuple of str
        What was taken for granted, and the reasons to doubt the answer.
    alternatives : list of Answer
        The runners-up, the best first. `ambiguous` is true if the first scores alike and answers differently.
    """

    value: Any
    program: Program
    reading: str
    score: float
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    values: list[Any] = field(repr=False)
    alternatives: list["Answer"] = field(default_factory=list, repr=False)
    ambiguous: bool = False
    images: Sequence[ImageLike] = field(default_factory=list, repr=False)  # those that were asked about
    inputs: Mapping[str, ImageLike] = field(default_factory=dict, repr=False)  # the further images, by name
    question: str = ""  # as it was typed
    reasons: dict[str, str] = field(default_factory=dict, repr=False)  # for each statement, by its name
    _derivation: str = field(default="", repr=False)
    confidence: float = field(default=1.0, kw_only=True)
    paraphrase: str = field(default="", kw_only=True)
    takes: str = field(default="", kw_only=True)
    choice: int = field(default=1, kw_only=True, repr=False)  # its number in choices.png, for `pick`
    _corrections: Sequence[Sequence[Correction]] = field(default=(), kw_only=True, repr=False)

    def corrected(
        self, marks: Marks | Sequence[Marks | None], budget: float = 2.5, *, stop: Stopper = None
    ) -> "Answer":
        """Search on from this program for one that meets the marks. The question stays the same.

        Parameters
        ----------
        marks : Corrections, Clicks, or a list of them
            The marks on the first image, or on each image (None where there are none). Earlier marks stay.
        budget, stop
            As for `ask`.

        Returns
        -------
        Answer
            Its program holds no coordinates. A warning says how many marks it does not meet.
        """
        check_search_options(budget, 0, endless=False)
        spending, images = Budget(budget, stopping(stop), memory=2**28), list(map(image_of, self.images))
        corrections = gathered(marks, [extent(each.pixels) for each in images], self._corrections)
        starts = [self, *(each for each in self.alternatives if each.reading == self.reading)]

        def evaluators(start: int) -> list[Evaluator]:
            program = starts[start].program
            return [evaluator_for(program, image, inputs_of(program, self.inputs)) for image in images]

        scripts = [each.program.script for each in starts]
        with spending, spending.unless_stopped():
            corrected = correct(scripts, evaluators, corrections, spending, self.reading)
        best, *others = (
            _after(replace(starts[found.origin], choice=place, _corrections=corrections), found)
            for place, found in enumerate(corrected, 1)
        )
        return replace(best, alternatives=others)

    def account(self) -> str:
        """How the question was read, what was assumed, and the program."""
        rows = [("I read:", self.paraphrase), ("read as", self.reading), ("took", self.takes)]
        rows += [("assumed", text) for text in self.assumptions]
        if self.confidence < 1:
            rows.append(("sure", f"{self.confidence:.2f}, {CONFIDENCE_MEANS}"))
        rows += [("warning", text) for text in self.warnings]
        blocks = [labelled_rows(rows), indented(self.program)]
        if self.ambiguous:
            other = self.alternatives[0]
            rows = [("or else", f"{other.paraphrase or other.reading}, giving {described(other.value)}")]
            rows.append(("took", other.takes if other.takes != self.takes else ""))
            rows += [("assumed", text) for text in other.assumptions if text not in self.assumptions]
            blocks += [labelled_rows(rows), indented(other.program)]
        return "\n\n".join(blocks)

    def explain(self) -> str:
        """Why this program: the rules that made it, those that failed, and the runners-up."""
        sections = [self.account(), self._derivation]
        for place, other in enumerate(self.alternatives, start=1):
            heading = f"Runner-up {place}, with a score of {other.score:.3f} against {self.score:.3f}"
            heading += f", takes {other.takes}, and" if other.takes else ","
            sections.append(f"{heading} gives {described(other.value)}:\n\n{indented(other.program)}")
        return "\n\n".join(sections)

    def __str__(self) -> str:
        return f"{self.account()}\n\n{'answer':9} {described(self.value)}"


def reworded(answer: Reply, wording: Wording) -> Reply:
    """With its notes, and those of its runners-up, as a front end says them."""
    return replace(
        answer,
        assumptions=tuple(worded(text, wording) for text in answer.assumptions),
        warnings=tuple(worded(text, wording) for text in answer.warnings),
        alternatives=[reworded(each, wording) for each in answer.alternatives],
    )


def labelled_rows(rows: list[tuple[str, str]]) -> str:
    """A line for each label that has a text."""
    return "\n".join(f"{label:9} {text}" for label, text in rows if text)


def indented(program: Program) -> str:
    """For display: without the version, and without the fit, which only a later run has a use for."""
    lines = (
        replace(each, fit=None) if isinstance(each, Assignment) else each
        for each in program.script.statements
    )
    text = show_script(replace(program.script, version=None, statements=tuple(lines)))
    return "\n".join(line and f"    {line}" for line in text.splitlines())


def ask(
    image: ImageLike | Sequence[ImageLike],
    question: str,
    inputs: Mapping[str, ImageLike] | None = None,
    budget: float = 10,
    seed: int = 0,
    *,
    rules: FilePath | Sequence[FilePath] = (),
    pick: int = 1,
    stop: Stopper = None,
) -> Answer:
    """Find a program that answers a question about one or more images.

    Parameters
    ----------
    image : image or list of images
        A path, an array, an `Image`, or a dictionary of channels by name. A list gets one program for all.
    question : str
        In English or French, or as a term.
    inputs : dict
        Further images, by the names that the question uses.
    budget : float
        The time for the search, in seconds.
    seed : int
        Has no effect, since the search makes no random choice.
    rules : path or list of paths
        Files of your own words and rules.
    pick : int
        Which choice to take: 1 is the best, and 2 the first of its `alternatives`.
    stop : threading.Event or function
        Once it is set, or returns True, the search ends with an error.

    Returns
    -------
    Answer
        The program, its result, and any reasons to doubt it.
    """
    if not isinstance(question, str):
        raise InputError(f"the question must be a text, not {type(question).__name__}; the image comes first")
    check_search_options(budget, seed)
    if not isinstance(pick, Integral) or pick < 1:
        raise InputError(f"pick must be the number of a choice, from 1, not {pick!r}")
    sources, others, base = list(map(opened, _as_list(image))), _named_images(inputs or {}), rule_base(rules)
    shaded = [name for name, each in others.items() if _is_shaded(pixels_of(each))]
    asked = read_question(question, base, list(others), getattr(sources[0], "names", ()), shaded)
    scenes = [named_channels(source, asked.channels) | others for source in sources]
    images = [scene[MAIN_INPUT] for scene in scenes]
    searched = at_one_pixel_size(scenes)
    found = synthesise(
        asked,
        [{name: pixels_of(each) for name, each in scene.items()} for scene in searched],
        [each.name or f"image {place}" for place, each in enumerate(images, 1)],
        base,
        budget,
        [shared_spacing(scene.values()) for scene in searched],
        int(pick),
        stopping(stop),
    )

    def completed(answer: Answer) -> Answer:
        values = [
            value if copy is scene else answer.program(source, **inputs_of(answer.program, others))
            for value, copy, scene, source in zip(answer.values, searched, scenes, sources, strict=True)
        ]
        return replace(
            answer, value=values[0], values=values, question=question, images=images, inputs=others
        )

    best, *runners_up = (completed(_answer(each, scenes, asked)) for each in found.candidates)
    if found.ambiguous:
        theirs = described(runners_up[0].value)
        theirs = f"{theirs}, but not the same" if theirs == described(best.value) else theirs
        doubt = Message(f"another reading scores about as well, and gives {theirs}", Remedy("pick", 2))
        best = replace(best, ambiguous=True, warnings=(*best.warnings, doubt))
    return replace(best, alternatives=runners_up)


def _after(start: Answer, found: Corrected) -> Answer:
    """Of what was said of the start, the doubts about its objects no longer hold."""
    confidence = min(max(start.confidence + found.gain, 0), max(start.confidence, 0.99))
    warnings = [text for text in start.warnings if not _OUTDATED.search(text)]
    if found.unmet:
        marks = sum(map(len, start._corrections))
        which = "this correction" if marks == 1 else f"{found.unmet} of the {marks} corrections"
        warnings.append(
            f"no program was found that meets {which} without doing more harm elsewhere; "
            "mark more of the same kind, or draw examples to learn from"
        )
    elif confidence < SURE_ENOUGH:
        warnings.append(
            f"other objects may still be wrong (confidence {confidence:.2f}); look at the overlay"
        )
    return replace(
        Answer(**{each.name: getattr(start, each.name) for each in fields(Answer)}),
        value=found.values[0],
        values=found.values,
        program=Program(show_script(found.script)),
        score=start.score + found.gain,
        confidence=confidence,
        warnings=tuple(warnings),
        alternatives=[],
        ambiguous=False,
        _derivation="The search went on from an earlier program, to meet the corrections.",
    )


def stopping(stop: Stopper) -> Callable[[], bool]:
    return stop.is_set if isinstance(stop, threading.Event) else stop or bool


def check_search_options(budget: object, seed: object, *, endless: bool = True) -> None:
    if not isinstance(budget, Real) or not float(budget) > 0 or not (endless or math.isfinite(budget)):
        raise InputError(f"the budget must be a number of seconds above 0, not {budget!r}")
    if not isinstance(seed, Integral):
        raise InputError(f"the seed must be a whole number, not {seed!r}")


def rule_base(files: FilePath | Sequence[FilePath]) -> RuleBase:
    paths = [files] if isinstance(files, str | os.PathLike) else files
    return (
        standard_rules().extended((read_text(path), str(path)) for path in paths)
        if paths
        else standard_rules()
    )


def _named_images(inputs: Mapping[str, ImageLike]) -> dict[str, Image]:
    for name in inputs:
        if name == MAIN_INPUT or not isinstance(name, str) or not is_name(name):
            raise InputError(f"{name!r} cannot name a second image; use a plain word such as 'seeds'")
    return {name: image_of(image) for name, image in inputs.items()}


def _is_shaded(pixels: Array) -> bool:
    """The ground of a mask or of a label image is 0, or at most 1."""
    return bool(pixels.min() > 1) or apparent_kind(pixels) in (Kind.GREY, Kind.COLOUR)


def _as_list(image: Any) -> list[ImageLike]:
    if not isinstance(image, list | tuple):
        return [image]
    if not image:
        raise InputError("the list of images is empty")
    several = (
        isinstance(image[0], str | os.PathLike | Image | Channels | Mapping)
        or getattr(image[0], "ndim", 0) >= 2
    )
    return list(image) if several else [pixels_of(image)]  # type: ignore[arg-type]


def _answer(candidate: Solution, scenes: list[dict[str, Image]], asked: Question) -> Answer:
    on_reading = dict.fromkeys(note for scene in scenes for image in scene.values() for note in image.notes)
    # A value may be the caller's own array, or shared with a runner-up.
    values = [value.copy() if isinstance(value, np.ndarray) else value for value in candidate.values]
    return Answer(
        value=values[0],
        program=found_program(
            candidate.script,
            scenes,
            asked.channels,
            pixel_size=None if coarsest_spacing(scenes) else asked.pixel_size,
            without_defects=leaves_out_defects(asked),
        ),
        reading=str(candidate.reading),
        paraphrase=candidate.in_english(),
        score=candidate.score,
        confidence=candidate.confidence,
        choice=candidate.choice,
        takes=candidate.takes,
        assumptions=(*on_reading, *(note.text for note in candidate.notes if not note.doubt)),
        warnings=tuple(note.text for note in candidate.notes if note.doubt),
        values=values,
        reasons=candidate.reasons,
        _derivation=candidate.explanation,
    )
