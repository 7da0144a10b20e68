"""The parts of a report."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from xml.etree.ElementTree import Element

import numpy as np

from dsl import core
from morphsynth.answer import Answer
from morphsynth.in_words import figure
from morphsynth.program import objects_node
from morphsynth.report.charts import histogram_chart, line_chart
from morphsynth.report.markup import Content, highlighted, tag
from morphsynth.report.pictures import data_url, layer, photograph
from morphsynth.report.sweeps import sweeps_of
from morphsynth.report.trace import OBJECTS, Step, Trace, subject_of
from morphsynth.wordings import worded
from primitives.catalogue.dimensions import AREA, LENGTH
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import MorphsynthError
from primitives.inputs.calibration import unit_size
from primitives.inputs.sampling import Sampling, on_voxels
from primitives.objects.attributes import area, diameter
from primitives.objects.hulls import length
from primitives.remedies import message_of

LARGE, SMALL = 1400, 560  # the longest side of a picture, in pixels
MOST_ROWS = 200
_POWERS = {1: "", 2: "²", 3: "³"}
_VERDICT = re.compile(r"(by|passed over|tried) (\w+)(.*)")


def section(title: str, lead: str, *content: Content) -> Element:
    return tag("section", tag("h2", title), tag("p.lead", lead) if lead else None, content)


def sentence(text: str) -> str:
    stop = "." if " " in text and not text.endswith(".") else ""
    return text[:1].upper() + text[1:] + stop


def picture(trace: Trace, node: core.Node | None, longest: int, caption: str) -> Element:
    """A value's picture. Objects are drawn over the image."""
    subject = node and subject_of(node)
    over_image = subject is None or subject.kind in OBJECTS
    ground = trace.image.pixels if subject is None or over_image else trace.value_of(subject)
    under = photograph(ground, longest)
    layers = [tag("img", src=data_url(under, "jpeg"), alt=caption)]
    if subject is not None and over_image:
        layers.append(tag("img.objects", src=data_url(layer(trace.value_of(subject), longest)), alt=""))
    return tag("div.picture", layers, style=f"--shape: {under.width / under.height:.4f}")


def outcome(trace: Trace, notes: Iterable[tuple[str, str]]) -> Element:
    """The answer, what was assumed on the way, and the answer over the image."""
    summary = trace.summary(trace.result)
    is_number = trace.result.kind in (Kind.NUMBER, Kind.TRUTH) and " " not in summary
    rows = [
        tag(f"div.{label.split()[0]}", tag("dt", label), tag("dd", text))
        for label, text in dict.fromkeys(notes)
    ]
    switch = tag("label", tag("input", type="checkbox", checked=""), " Show the objects")
    is_volume = trace.objects is not None and trace.objects.ndim == 3
    caption = tag("span", trace.image.name, " (the middle slice)" if is_volume else None)
    return tag(
        "section.outcome",
        tag(
            "div",
            tag("h2", "Answer"),
            tag("p.value.figure", summary) if is_number else tag("p.value", sentence(summary)),
            tag("dl", rows),
        ),
        tag(
            "figure",
            picture(trace, trace.result, LARGE, f"The answer on {trace.image.name}"),
            tag("figcaption", caption, None if trace.objects is None else switch),
        ),
    )


def listing(text: str) -> Element:
    return tag("pre", highlighted(text.rstrip()))


def table(trace: Trace) -> Element | None:
    if trace.result.kind not in (Kind.TABLE, Kind.MEASURES):
        return None
    columns = trace.value if isinstance(trace.value, dict) else {"value": trace.value}
    total = len(next(iter(columns.values())))
    rows = islice(zip(*columns.values(), strict=True), MOST_ROWS)
    grid = tag(
        "table",
        tag("thead", tag("tr", (tag("th", name) for name in columns))),
        tag("tbody", (tag("tr", (tag("td", figure(value)) for value in row)) for row in rows)),
    )
    lead = f"The first {MOST_ROWS} of {total} rows." if total > MOST_ROWS else ""
    return section("Table", lead, tag("div.scrolls", grid, tabindex=0))


def steps(trace: Trace, reasons: Mapping[str, str]) -> Element:
    cards = [_step_card(trace, step, reasons.get(step.name, "")) for step in trace.steps]
    return section(
        "Step by step", "Each statement, what it gives, and why it is there.", tag("ol.cards", cards)
    )


def _step_card(trace: Trace, step: Step, reason: str) -> Element:
    try:
        summary = trace.summary(step.node)
        shown = picture(trace, step.node, SMALL, summary) if subject_of(step.node) else None
    except MorphsynthError as error:  # a statement that the output does not need has not been run before
        summary, shown = message_of(error).cause, None
    remarks = [tag("p", sentence(text)) for text in step.remarks(reason)]
    return tag(
        "li.card", shown, tag("div", highlighted(step.code), tag("p.gives", sentence(summary)), remarks)
    )


def sensitivity(trace: Trace, seconds: float) -> Element | None:
    sweeps = sweeps_of(trace, seconds)
    cards, untried = [], []
    for sweep in sweeps:
        setting, chosen = sweep.setting, sweep.setting.number.value
        charts = [
            line_chart(points, chosen, setting.label, quantity)
            for quantity in sweep.figures[chosen]
            if len(points := sweep.curve(quantity)) > 1
        ]
        if charts:
            cards.append(tag("li.card", tag("div", highlighted(setting.step.code)), charts))
        else:
            untried.append(f"{chosen:g} in {setting.step.name}")
    lead = (
        "Each number is varied alone, and the orange mark is the value in use. "
        "An answer that sits on a flat stretch does not hang on that number."
    )
    if untried:
        lead += f" Not plotted, for want of time or of a value: {', '.join(untried)}."
    return section("How much each number matters", lead, tag("ul.cards", cards)) if sweeps else None


def sizes(trace: Trace) -> Element | None:
    node = objects_node(trace.program)
    if node is None or not (objects := trace.evaluator(node)).any():
        return None
    charts = [histogram_chart(values, title) for title, values in _sizes(objects, trace.evaluator.grid)]
    if trace.result.kind is Kind.MEASURES and np.isfinite(trace.value).any():
        charts.insert(0, histogram_chart(trace.value, "the answer"))
    cards = (tag("li.card", chart) for chart in charts)
    return section("Sizes", "Of the objects in the picture at the top.", tag("ul.cards", cards))


def _sizes(objects: Array, grid: Sampling) -> Iterator[tuple[str, Array]]:
    extent = "area" if objects.ndim == 2 else "volume"
    for name, measure, dimension in (
        (extent, area, AREA),
        ("equivalent diameter", diameter, LENGTH),
        ("length", length, LENGTH),
    ):
        values = on_voxels(measure, grid, objects)
        if grid.spacing is None:
            yield f"{name}, in pixels", values
        else:
            unit = f"µm{_POWERS[dimension.power(objects.ndim)]}"
            yield f"{name}, in {unit}", values * unit_size(grid.spacing, *dimension)


def image_card(trace: Trace) -> Element:
    summary = trace.summary(trace.result)
    text = tag("div", tag("p.name", trace.image.name), tag("p.gives", sentence(summary)))
    return tag("li.card", picture(trace, trace.result, SMALL, summary), text)


def failure_card(name: str, error: MorphsynthError) -> Element:
    return tag("li.card", tag("div", tag("p.name", name), tag("p.failure", worded(error, {}))))


def runners_up(trace: Trace, answer: Answer) -> Element | None:
    own = {step.code for step in trace.steps}
    cards = []
    for other in answer.alternatives:
        rival = trace.of(other.program)
        summary = rival.summary(rival.result)
        lines = (
            tag("div" if step.code in own else "div.differs", highlighted(step.code)) for step in rival.steps
        )
        opening = f"Takes {other.takes}. Gives" if other.takes else "Gives"
        verdict = f"{opening} {summary}, and scores {other.score:.3f} against {answer.score:.3f}."
        text = tag("div", tag("p.gives", verdict), tag("div.lines", lines))
        cards.append(tag("li.card", picture(rival, rival.result, SMALL, summary), text))
    lead = "The next best programs. The marked lines differ from the one that was chosen."
    return section("Runners-up", lead, tag("ol.cards.wide", cards)) if cards else None


def derivation(text: str) -> Element | None:
    """The text is in blocks: a heading, and indented lines about it."""
    blocks = [block.splitlines() for block in text.strip().split("\n\n") if block]
    rows = [_goal(heading, lines) if lines else tag("p.lead", heading) for heading, *lines in blocks]
    return section("How the program was found", "", tag("div.goals", rows)) if rows else None


def _goal(heading: str, lines: Sequence[str]) -> Element:
    verdicts = [_verdict(line.strip()) for line in lines]
    return tag("div.goal", tag("p", heading), tag("ul", verdicts))


def _verdict(line: str) -> Element:
    found = _VERDICT.fullmatch(line)
    if found is None:
        return tag("li", line)
    word, rule, rest = found.groups()
    label = {"by": "used", "tried": "failed"}.get(word, word)
    return tag(f"li.{label.split()[0]}", tag("span.verdict", label), tag("span", tag("code", rule), rest))
