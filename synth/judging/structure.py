"""How much there is to see in an image, whatever was found in it."""

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.geodesy.labelling import count
from primitives.inputs.conversion import extent
from primitives.objects.attributes import area
from synth.judging.agreement import Form
from synth.judging.features import SURE_CREST, ImageFeatures
from synth.judging.scorer import binned, widest_zoom

LEAST_PIECE = 12  # pixels


def structures_in(image: Array) -> int:
    """The pieces of a mask or of its ground. A photograph counts as the mask of its clear edges."""
    if image.dtype.kind == "i":
        return count(image)
    if image.dtype != bool:
        flat = image[len(image) // 2] if len(extent(image)) == 3 else image
        small = binned(flat, widest_zoom(extent(flat), Form.OBJECTS))
        features = ImageFeatures(small, np.ones(extent(small), bool))
        image = (features.crest > SURE_CREST).reshape(features.shape)
    return max(int(np.count_nonzero(area(phase) >= LEAST_PIECE)) for phase in (image, ~image))
