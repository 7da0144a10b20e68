"""What a program gives on one image: a line of the summary, and the files that go with it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from dsl.interpreter import Evaluator
from morphsynth.in_words import described, figure
from morphsynth.program import Program, evaluator_for, labels_node, measuring
from morphsynth.reading.images import Image
from morphsynth.reading.orientation import as_stored
from morphsynth.wordings import COMMAND_LINE, worded
from morphsynth.writing.formats.png import write_png
from morphsynth.writing.formats.rois import write_rois
from morphsynth.writing.formats.tables import write_table
from morphsynth.writing.overlay import overlay
from morphsynth.writing.pictures import WRITERS, write_picture
from primitives.catalogue.dimensions import NONE
from primitives.catalogue.kinds import PICTURES, Array, Kind
from primitives.geodesy.labelling import labelled
from primitives.inputs.calibration import Spacing, unit_name, unit_size, with_units
from primitives.inputs.sampling import notes_on_gaps
from synth.judging.fitness import FitCheck

USUALLY_SAVED = ("overlay", "objects")
WARNING = "warning: "  # begins a note that is a reason to doubt one image's result
EMPTY_TABLE = "the table is empty, as the program found no object; look at the overlay"
OBJECT_ROWS = ".objects.csv"
SUFFIXES = (
    *(f".{part}{writer.suffix}" for part in ("result", "labels") for writer in WRITERS),
    *(".result.csv", ".overlay.png", ".rois.zip", OBJECT_ROWS),
)


@dataclass(frozen=True)
class Outcome:
    """It holds no pixels, so it can be kept as JSON and sent between processes."""

    image: str
    value: float | None = None
    text: str = ""  # the value in words
    calibrated: float | None = None  # the value in `unit`
    unit: str = ""
    table: dict[str, list[float | None]] | None = None
    file: str = ""  # that holds the value
    notes: list[str] = field(default_factory=list)
    error: str = ""
    digests: dict[str, str] = field(default_factory=dict)  # of the files that were read, by input
    resumed: bool = False

    @property
    def warnings(self) -> list[str]:
        return [note for note in self.notes if note.startswith(WARNING)]


def number_or_none(value: Any) -> float | None:
    """A picture or a table has no number, and neither has the mean of no objects."""
    if isinstance(value, np.ndarray | dict) or not math.isfinite(value):
        return None
    return value.item() if isinstance(value, np.generic) else value


def outcome_of(name: str, program: Program, value: Any, spacing: Spacing) -> Outcome:
    outcome = Outcome(name, number_or_none(value), described(value))
    if (columns := _columns(program, value, spacing)) is not None:
        cells = {title: list(map(number_or_none, column.tolist())) for title, column in columns.items()}
        return replace(outcome, table=cells, notes=[] if any(cells.values()) else [WARNING + EMPTY_TABLE])
    dimension = program.block.result.dimension or NONE
    if outcome.value is not None and spacing is not None and (power := dimension.power(len(spacing))):
        size, unit = outcome.value * unit_size(spacing, *dimension), unit_name(power)
        text = f"{outcome.text} in pixels, {figure(size)} {unit}"
        return replace(outcome, text=text, calibrated=size, unit=unit)
    return outcome


def _columns(program: Program, value: Any, spacing: Spacing) -> dict[str, Array] | None:
    if program.block.result.kind is Kind.MEASURES:
        return with_units({"value": value}, {"value": program.block.result.dimension or NONE}, spacing)
    return value if isinstance(value, dict) else None


def computed(
    program: Program,
    image: Image,
    inputs: Mapping[str, Image],
    stem: Path | None = None,
    saved: Collection[str] = USUALLY_SAVED,
) -> Outcome:
    """Run the program. With a `stem`, write the result there, and what else is to be `saved`."""
    evaluator, result = evaluator_for(program, image, inputs), program.block.result
    shown = labels_node(program) if stem and saved else None
    measured = measuring(shown, evaluator, image) if shown and "objects" in saved else None
    fit, wanted = FitCheck(program.block), list(filter(None, [result, shown, measured]))
    value, *further = evaluator.results(*wanted, *fit.nodes)
    outcome = outcome_of(image.name, program, value, evaluator.spacing)
    notes = [worded(note, COMMAND_LINE) for note in image.notes]
    notes += [*notes_on_gaps(evaluator.grid), *_notes(evaluator), *outcome.notes]
    if doubt := fit.doubt(further[len(wanted) - 1 :]):
        notes.append(WARNING + doubt)
    outcome = replace(outcome, notes=notes)
    if stem is None:
        return outcome
    if shown:
        _save_objects(stem, image, further[0], evaluator.spacing, saved)
    elif unsaved := sorted({*saved} - {*USUALLY_SAVED}):
        note = f"not saved, since the program has no objects: {', '.join(unsaved)}"
        outcome = replace(outcome, notes=[*outcome.notes, note])
    if measured:
        write_table(Path(f"{stem}{OBJECT_ROWS}"), further[1])
    if result.kind in PICTURES:
        path = write_picture(
            Path(f"{stem}.result"), value, evaluator.spacing, colour=result.kind is Kind.COLOUR
        )
    elif (columns := _columns(program, value, evaluator.spacing)) is not None:
        write_table(path := Path(f"{stem}.result.csv"), columns)
    else:
        return outcome
    return replace(outcome, file=path.name)


def _notes(evaluator: Evaluator) -> list[str]:
    spacing = evaluator.spacing
    if spacing is None or min(spacing) == max(spacing):
        return []
    return [f"its spacing is unequal: a length in pixels counts steps of {min(spacing):.4g} um on every axis"]


def _save_objects(stem: Path, image: Image, objects: Array, spacing: Spacing, saved: Collection[str]) -> None:
    if "overlay" in saved:
        write_png(Path(f"{stem}.overlay.png"), overlay(image.pixels, objects))
    if "labels" in saved:
        write_picture(Path(f"{stem}.labels"), labelled(objects), spacing)
    if "rois" in saved:
        write_rois(Path(f"{stem}.rois.zip"), as_stored(objects, image.origin.orientation))
