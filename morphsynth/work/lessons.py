"""The examples that a work holds."""

from collections import defaultdict
from pathlib import Path

from morphsynth.evidence import Marks
from morphsynth.reading.images import ImageLike
from morphsynth.work.folder import Work
from morphsynth.work.marks import Mark, evidence
from primitives.errors import InputError


def examples_in(work: Work, folder: Path) -> tuple[list[ImageLike], list[Marks | None]]:
    """Each plane that has marks, with them. The clicks that correct the answer in view count too."""
    images: list[ImageLike] = []
    masks: list[Marks | None] = []
    faults = work.current.faults if work.current else ()
    for source in work.images:
        planes: defaultdict[tuple[int, int], list[Mark]] = defaultdict(list)
        clicks = (mark for fault in faults if fault.image == source.number for mark in fault.as_marks())
        for mark in (*clicks, *source.marks):
            planes[source.place(mark.time, mark.slice)].append(mark)
        for place, marks in sorted(planes.items()):
            source.require_unchanged(folder)
            images.append(source.plane(folder, *place).open())
            masks.append(evidence(marks, source.shape, source.slices * source.volume))
    if not images:
        raise InputError("there is nothing to learn from yet; paint or click on an image in the studio")
    return images, masks
