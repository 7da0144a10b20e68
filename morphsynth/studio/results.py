"""What the page is told of a program on an image, as JSON."""

from contextlib import suppress

import numpy as np
from PIL import Image as Pillow

from dsl.source import ScriptError
from morphsynth.program import measures_of, objects_node, parse
from morphsynth.report.markup import tokens
from morphsynth.report.pictures import data_url, layer, photograph, reduction
from morphsynth.report.settings import Setting, settings_of
from morphsynth.report.trace import OBJECTS, Trace, subject_of
from morphsynth.studio.gallery import THUMBNAIL_SIDE, slice_of
from morphsynth.studio.views import Json
from morphsynth.studio.workspace import Workspace
from morphsynth.work.marks import painted
from morphsynth.work.sources import Source
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import MorphsynthError
from primitives.geodesy.distances import distance
from primitives.geodesy.labelling import numbered
from synth.judging.fitness import FitCheck

LONGEST_SIDE = 4096  # a larger image is reduced for the screen, though not for the program
_CLOSE = 0.05  # in score: a candidate further behind is no rival
# Beside the two colours of the marks, a result has only one.
_FOUND, _DOUBT = (255, 214, 10), (232, 62, 240)


def result_view(trace: Trace, shown: str, number: int, *, plain: bool) -> Json:
    """The answer, the statements, and the picture of the statement that is named, at a slice."""
    settings = list(enumerate(settings_of(trace)))
    steps = [
        {
            "name": step.name,
            "tokens": tokens(step.code),
            "gives": trace.summary(step.node),
            "remarks": step.remarks(),
            "settings": [_setting_view(index, each) for index, each in settings if each.step is step],
        }
        for step in trace.steps
    ]
    step = next((step for step in trace.steps if step.name == shown), trace.steps[-1])
    view: Json = {"answer": steps[-1]["gives"], "steps": steps, "shown": step.name}
    view["hasObjects"] = objects_node(trace.program) is not None
    if (subject := subject_of(step.node)) is None:
        return view
    return view | picture_view(subject.kind, trace.value_of(subject), number, plain=plain)


def picture_view(kind: Kind, value: Array, number: int, *, plain: bool) -> Json:
    if kind not in OBJECTS:
        return {"picture": data_url(photograph(slice_of(value, number), LONGEST_SIDE))}
    labels = _labels_at(value, number)
    return {
        "objects": data_url(layer(labels, LONGEST_SIDE, [_FOUND]) if plain else layer(labels, LONGEST_SIDE))
    }


def _labels_at(objects: Array, number: int) -> Array:
    return numbered(objects)[min(number, len(objects)) - 1] if objects.ndim == 3 else numbered(objects)


def _setting_view(index: int, setting: Setting) -> Json:
    fields = {key: getattr(setting, key) for key in ("label", "low", "high", "whole")}
    return fields | {"index": index, "value": setting.number.value}


def trial_view(trace: Trace, number: int, *, judged: bool) -> Json:
    """For a thumbnail. If `judged`, with how well the program fits the image, and the objects' measures."""
    view: Json = {"answer": trace.summary(trace.result), "objects": None}
    if trace.objects is not None:
        view["objects"] = data_url(layer(_labels_at(trace.objects, number), THUMBNAIL_SIDE))
    check = FitCheck(trace.program.block)
    view["misfit"] = bool(check.doubt(trace.evaluator.results(*check.nodes)))
    if judged:
        view |= {"fit": check.fit(trace.evaluator), "columns": _columns(trace)}
    return view


def table_view(trace: Trace, number: int) -> Json:
    """A row for each object, and a picture whose colours spell the number of the row at each pixel."""
    if trace.objects is None:
        return {"columns": {}}
    labels = _labels_at(trace.objects, number)
    step = reduction(labels.shape, LONGEST_SIDE)
    spelt = (
        np.ascontiguousarray(labels[::step, ::step], "<u4")
        .view(np.uint8)
        .reshape(-1, -(-labels.shape[1] // step), 4)
    )
    return {"columns": _columns(trace), "rows": data_url(Pillow.fromarray(spelt[..., :3].copy()))}


def _columns(trace: Trace) -> dict[str, list[float | None]]:
    measures = measures_of(trace.program, trace.evaluator, trace.image)
    return {
        name: [float(f"{value:.6g}") if np.isfinite(value) else None for value in column.tolist()]
        for name, column in measures.items()
    }


def problem_view(workspace: Workspace, error: MorphsynthError) -> Json:
    if isinstance(error, ScriptError) and error.position is not None:
        place = {"line": error.position.line, "column": error.position.column}
        return {"problem": {"message": workspace.worded(error.reason), **place}}
    return {"problem": {"message": workspace.worded(error)}}


def doubt_view(workspace: Workspace, source: Source) -> Json:
    """Where the leading candidates disagree and nothing is marked yet, and the widest such place."""
    masks = []
    offers = workspace.work.current.offers if workspace.work.current else ()
    for offer in (each for each in offers if each.score >= offers[0].score - _CLOSE):
        with suppress(MorphsynthError):  # one that cannot run on this image has no vote
            if (objects := workspace.trace(parse(offer.program), source).objects) is not None:
                masks.append(_labels_at(objects, source.slice) != 0)
    if len(masks) < 2:
        return {"compared": len(masks)}
    marks = [mark for mark in source.marks if (mark.time, mark.slice) == (source.time, source.slice)]
    doubt = np.any(masks, axis=0) & ~np.all(masks, axis=0) & (painted(marks, source.shape) == 0)
    if not doubt.any():
        return {"compared": len(masks)}
    depth = distance(np.pad(doubt, 1))[1:-1, 1:-1]
    row, column = np.unravel_index(depth.argmax(), depth.shape)
    spot = {"x": int(column) + 0.5, "y": int(row) + 0.5, "radius": float(depth.max())}
    picture = layer(doubt.astype(np.int32), LONGEST_SIDE, [_DOUBT])
    return {"compared": len(masks), "picture": data_url(picture), "spot": spot}
