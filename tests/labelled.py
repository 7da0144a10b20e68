"""Public sets of photographs that people labelled, kept beside the checkout, and the scores of a result."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image
from skimage.measure import label
from skimage.metrics import contingency_table

FOLDER = Path(__file__).parents[2] / "shared/data"


def dice(found, truth):
    found, truth = found != 0, truth != 0
    return 2 * np.sum(found & truth) / (found.sum() + truth.sum())


def average_precision(found, truth):
    """TP / (TP + FP + FN), where two objects match if their intersection is over half of their union."""
    labels = label(found) if found.dtype == bool else found
    overlaps = contingency_table(labels.astype(int), truth.astype(int)).toarray()
    found_areas, true_areas = overlaps.sum(axis=1)[1:], overlaps.sum(axis=0)[1:]
    intersections = overlaps[1:, 1:]
    unions = np.add.outer(found_areas, true_areas) - intersections
    matches = np.sum(intersections > unions / 2)
    return matches / (np.count_nonzero(found_areas) + np.count_nonzero(true_areas) - matches)


@dataclass(frozen=True)
class LabelledSet:
    """A folder with an `info.json`, and with `images/` and `masks/` side by side at any depth."""

    name: str

    @property
    def info(self):
        return json.loads((FOLDER / self.name / "info.json").read_text("utf-8"))

    def images(self, count):
        """The paths of so many images, evenly spaced through the set."""
        paths = sorted((FOLDER / self.name).glob("**/images/*"))
        return [paths[place * len(paths) // count] for place in range(count)]

    def truth(self, image):
        mask = np.array(Image.open(image.parents[1] / "masks" / image.name))
        return mask if self.info["kind"] == "instance" else mask != 0

    def score(self, found, image):
        measure = average_precision if self.info["kind"] == "instance" else dice
        return float(measure(found, self.truth(image)))
