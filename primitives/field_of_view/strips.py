"""The band in which an instrument writes its settings."""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.declaration import Criterion, Role, operator
from primitives.catalogue.kinds import Array, Mask, Photograph
from primitives.field_of_view.previews import LEGIBLE_SIDE, SAME_TONE, preview, tone_apart
from primitives.geodesy.labelling import label
from primitives.inputs.conversion import extent

DEEPEST_STRIP = 0.3  # of the height
CLEAR_ROW = 0.75  # the share of ground in a row between lines of text; a logo or a bar may cross it
FEWEST_CHARACTERS = 4  # as in "10 µm"


def holds_text(apart: Array) -> bool:
    """Whether several small marks of strong contrast stand side by side on a ground."""
    boxes = ndi.find_objects(label(apart > max(apart.max() / 2, 0.2)))
    feet = np.array([rows.stop for rows, columns in boxes if 4 <= rows.stop - rows.start < len(apart)])
    return bool(len(feet) and (np.abs(feet - feet[:500, None]) <= 1).sum(axis=1).max() >= FEWEST_CHARACTERS)


def strip_depth(planes: Array) -> int:
    """How many of the last rows belong to a strip or lie beyond it."""
    height = planes.shape[1]
    end = planes[:, -int(1.2 * DEEPEST_STRIP * height) :]
    sample = end[..., :: max(end.shape[2] // 256, 1)]
    tones = np.sort(sample, axis=2)[..., sample.shape[2] // 2]
    flat = (np.abs(sample - tones[..., None]).max(axis=0) < SAME_TONE).mean(axis=1) > CLEAR_ROW
    _, rows, counts = np.unique(np.rint(tones[:, flat].mean(axis=0) / SAME_TONE), True, return_counts=True)
    for tone in tones[:, flat].T[rows[np.argsort(-counts)[:3]]]:
        ground = (tone_apart(sample, tone) < SAME_TONE).mean(axis=1)
        first, last = np.flatnonzero(ground > CLEAR_ROW)[[0, -1]]
        while first > 0 and ground[first - 1] > 0.5:  # text may start on the strip's very first row
            first -= 1
        depth = len(ground) - first
        if not 8 <= depth <= DEEPEST_STRIP * height or last - first < depth / 2:
            continue
        # On a shaded page the same ground goes on, between the lines of text.
        before = np.quantile(ground[: first - 2][-depth:], 0.9)
        set_off = ground[first : first + 3].max() - before > 0.4 and ground[first:last].mean() > 0.5
        if set_off and holds_text(tone_apart(end[:, first:], tone)):
            return int(depth) + 2  # with the line or the blur that parts it from the picture
    return 0


@operator(
    "finds the band of text that an instrument adds to its picture",
    built_from=("threshold", "label"),
    criteria=(Criterion.POSITION, Criterion.CONTRAST),
    role=Role.DETECTOR,
)
def information_strip(x: Photograph) -> Mask:
    """The rows of a flat band with text, across the bottom or the top, and any sliver beyond it.

    The band's tone must set it off from the picture. The mask is empty if there is none, and for a volume.
    """
    planes, step = preview(x, LEGIBLE_SIDE)
    found = np.zeros(extent(x), bool)
    if len(planes):
        found[: strip_depth(planes[:, ::-1]) * step] = True
        if depth := strip_depth(planes):
            found[(planes.shape[1] - depth) * step :] = True
    return found
