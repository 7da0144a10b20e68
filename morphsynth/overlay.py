"""A picture of objects over the image in which they were found."""

import numpy as np

from primitives.inputs import as_grey
from primitives.kinds import Array
from primitives.labelling import numbered

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = np.array(
    [(230, 159, 0), (86, 180, 233), (0, 158, 115), (240, 228, 66), (213, 94, 0), (204, 121, 167)]
)
_TINT = 0.45


def overlay(image: Array, objects: Array) -> Array:
    """The image dimmed and each object tinted and outlined, in 8-bit RGB. Of a volume, the middle slice."""
    from skimage.segmentation import find_boundaries

    grey, labels = as_grey(image).astype(np.float32), numbered(objects)
    if grey.ndim == 3:
        grey, labels = grey[len(grey) // 2], labels[len(labels) // 2]
    low, high = np.percentile(grey, (0.1, 99.9))
    low, high = (low, high) if low < high else (grey.min(), max(grey.max(), grey.min() + 1))
    picture = np.repeat(190 * np.clip((grey - low) / (high - low), 0, 1)[..., None], 3, axis=-1)
    inside, edge = labels > 0, find_boundaries(labels, mode="inner")
    picture[inside] += _TINT * (COLOURS[labels[inside] % len(COLOURS)] - picture[inside])
    picture[edge] = COLOURS[labels[edge] % len(COLOURS)]
    return np.rint(picture).astype(np.uint8)
