"""Whole reports, and the shorter views that a notebook shows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib.resources import files
from xml.etree.ElementTree import Element

from dsl.interpreter import Cache
from morphsynth.answer import CONFIDENCE_MEANS, Answer
from morphsynth.learning import Learned
from morphsynth.program import Program, main_image
from morphsynth.reading.images import ImageLike, image_of
from morphsynth.report import sections
from morphsynth.report.markup import Content, tag, written
from morphsynth.report.trace import Trace
from morphsynth.version import __version__
from primitives.errors import InputError, MorphsynthError
from primitives.remedies import message_of

MOST_IMAGES = 12
_CACHE_BYTES = 2**29
_SWEEP_SECONDS, _NOTEBOOK_SWEEP_SECONDS = 10, 1
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def answer_report(answer: Answer) -> str:
    """One HTML page that needs no other file and runs no script."""
    trace, others = _traces(answer.program, answer.images, answer.inputs)
    learnt = isinstance(answer, Learned)
    title = "A program learnt from examples" if learnt else answer.question or answer.reading
    return _page(title, _top(trace, notes_of(answer)), others, _grounds(trace, answer, _SWEEP_SECONDS))


def program_report(
    program: Program, images: Sequence[ImageLike], inputs: Mapping[str, ImageLike] | None = None
) -> str:
    """The same for a program that was not searched for. Its steps are shown on the first usable image."""
    trace, others = _traces(program, images, inputs or {})
    details = [sections.steps(trace, {}), sections.sensitivity(trace, _SWEEP_SECONDS), sections.sizes(trace)]
    return _page(f"A program run on {trace.image.name}", _top(trace, []), others, details)


def notebook_view(shown: Answer | Program) -> str:
    """A program's listing; or an answer and its program, with the rest of the report folded."""
    if isinstance(shown, Program):
        return written(tag("div.morphsynth", _style(), sections.listing(str(shown))))
    trace, others = _traces(shown.program, shown.images, shown.inputs)
    grounds = _grounds(trace, shown, _NOTEBOOK_SWEEP_SECONDS)
    folded = tag("details", tag("summary", "The steps, and why this program"), others, grounds)
    return written(tag("div.morphsynth", _style(), _top(trace, notes_of(shown)), folded))


def notes_of(answer: Answer) -> list[tuple[str, str]]:
    notes = [("warning", text) for text in answer.warnings]
    if isinstance(answer, Learned):
        notes += answer.findings()
    elif answer.confidence < 1:
        notes.append(("confidence", f"{answer.confidence:.2f}, {CONFIDENCE_MEANS}"))
    notes += [("I read", answer.paraphrase), ("read as", answer.reading)]
    notes += [("assumed", text) for text in answer.assumptions]
    return [(label, text) for label, text in notes if text]


def _top(trace: Trace, notes: Iterable[tuple[str, str]]) -> Content:
    said = list(notes)
    for cause in (message_of(note).cause for note in trace.image.notes):
        if not any(text.startswith(cause) for _, text in said):
            said.append(("assumed", cause))
    outcome = sections.outcome(trace, said)
    return (
        outcome,
        sections.table(trace),
        sections.section("Program", "", sections.listing(str(trace.program))),
    )


def _grounds(trace: Trace, answer: Answer, seconds: float) -> Content:
    return (
        sections.steps(trace, answer.reasons),
        sections.sensitivity(trace, seconds),
        sections.sizes(trace),
        sections.runners_up(trace, answer),
        sections.derivation(answer._derivation),
    )


def _traces(
    program: Program, images: Sequence[ImageLike], inputs: Mapping[str, ImageLike]
) -> tuple[Trace, Element | None]:
    """The program on the first image on which it runs, and a section on all the images."""
    named = {name: image_of(image) for name, image in inputs.items()}
    first, cards, errors = None, [], []
    for number, given in enumerate(images[:MOST_IMAGES], start=1):
        name = f"image {number}"
        try:
            image = main_image(program, given)
            name = image.name or name
            trace = Trace(program, replace(image, name=name), named, Cache(_CACHE_BYTES))
            cards.append(sections.image_card(trace))
            first = first or trace
        except MorphsynthError as error:
            cards.append(sections.failure_card(name, error))
            errors.append(error)
    if first is None:
        cause = errors[0] if errors else "no image was given"
        raise InputError(message_of(cause).about("there is no result to report"))
    lead = f"The first {MOST_IMAGES} of {len(images)}." if len(images) > MOST_IMAGES else ""
    return first, sections.section("Every image", lead, tag("ul.cards", cards)) if len(images) > 1 else None


def _style() -> Element:
    return tag("style", files(__package__).joinpath("report.css").read_text("utf-8"))


def _page(title: str, *content: Content) -> str:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("link", rel="icon", href="data:,"),
        tag("title", title),
        _style(),
    )
    heading = tag("header", tag("p", f"morphsynth {__version__}"), tag("h1", title))
    body = tag("body.morphsynth", tag("main", heading, content))
    return "<!doctype html>\n" + written(tag("html", head, body, lang="en"))
