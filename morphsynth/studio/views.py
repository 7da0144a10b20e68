"""What the page is told of the work, as JSON."""

from dataclasses import asdict
from typing import Any

from morphsynth.answer import CONFIDENCE_MEANS
from morphsynth.report.markup import encodable
from morphsynth.report.pictures import usual_levels, viewable
from morphsynth.studio.gallery import slice_of
from morphsynth.studio.workspace import Workspace
from morphsynth.work.folder import Attempt, Offer
from morphsynth.work.sources import Source

Json = dict[str, Any]
_AS_THEY_ARE = ("times", "slices", "time", "slice", "channel", "volume", "digest")


def gallery_view(workspace: Workspace, changed: int | None = None) -> Json:
    """With `changed`, the page turns to that image."""
    images = [_image_view(workspace, source) for source in workspace.gallery.sources]
    return {"images": images, "canUndo": workspace.can_undo, "changed": changed}


def _image_view(workspace: Workspace, source: Source) -> Json:
    state = workspace.gallery.state(source)
    return {name: getattr(source, name) for name in _AS_THEY_ARE} | {
        "id": source.number,
        "name": encodable(source.name),
        "state": state,
        "note": workspace.gallery.notes.get(source.number, ""),
        "height": source.shape[0],
        "width": source.shape[1],
        "channels": [encodable(name) or f"Channel {n}" for n, name in enumerate(source.channels, 1)],
        "scale": source.flags.get("pixel_size"),
        "marks": [asdict(mark) for mark in source.marks],
    }


def plane_view(workspace: Workspace, source: Source) -> Json:
    """What only the pixels tell."""
    image, *_ = workspace.gallery.opened(workspace.gallery.view(source))
    pixels = viewable(slice_of(image.pixels, source.slice))
    return {
        "extremes": (float(pixels.min()), float(pixels.max())),
        "levels": usual_levels(pixels),
        "notes": list(map(workspace.worded, image.notes)),
        "micrometres": image.spacing and image.spacing[-1],
    }


def search_view(workspace: Workspace) -> Json:
    # Read first: once it says that the search has ended, the candidates below are the last.
    status = {
        key: getattr(workspace.search, key, None) for key in ("running", "kind", "share", "score", "error")
    }
    with workspace.keeper.lock:
        work = workspace.work
        attempt = work.current or Attempt()
        return {
            "search": status | {"error": workspace.worded(status["error"] or "")},
            "candidates": [_offer_view(workspace, offer) for offer in attempt.offers],
            "text": attempt.program,
            "own": attempt.own,
            "faults": [asdict(fault) for fault in attempt.faults],
            "question": work.question,
            "canUndo": workspace.can_undo,
            "attempt": work.attempt,
            "attempts": list(map(_title, work.attempts)),
        }


def _title(attempt: Attempt) -> str:
    if attempt.learnt:
        return f"Learnt from marks: {attempt.question}" if attempt.question else "Learnt from marks"
    return attempt.question or "Your own program"


def _offer_view(workspace: Workspace, offer: Offer) -> Json:
    notes = [("warning", text) for text in offer.warnings] + list(offer.findings)
    notes += [("assumed", text) for text in offer.assumptions] + [("read as", offer.reading)]
    return {
        "text": offer.program,
        "takes": offer.takes,
        "score": offer.score,
        "confidence": offer.confidence,
        "meaning": CONFIDENCE_MEANS,
        "paraphrase": offer.paraphrase,
        "notes": [(label, workspace.worded(text)) for label, text in notes if text],
    }
