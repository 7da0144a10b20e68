"""The baselines of `learn_tasks.py`, and its scores. They use nothing of morphsynth."""

from itertools import product
from statistics import fmean

import numpy as np
from scipy import ndimage as ndi
from skimage.feature import multiscale_basic_features, peak_local_max
from skimage.filters import threshold_otsu
from skimage.morphology import disk
from skimage.segmentation import watershed

AROUND = np.ones((3, 3), bool)
SPACINGS = (3, 5, 8, 12, 18, 27)


def score(found, truth, instances):
    """Dice; for instances TP / (TP + FP + FN), where objects match at an IoU above 0.5."""
    if not instances:
        found, truth = found != 0, truth != 0
        return 2 * np.count_nonzero(found & truth) / total if (total := found.sum() + truth.sum()) else 1.0
    found, truth = (
        ndi.label(x, AROUND)[0] if x.dtype == bool else x.astype(np.int64) for x in (found, truth)
    )
    width = int(truth.max()) + 1
    table = np.bincount((found * width + truth).ravel(), minlength=(found.max() + 1) * width).reshape(
        -1, width
    )
    ours, theirs = table.sum(axis=1)[1:, None], table.sum(axis=0)[1:]
    matched = np.count_nonzero(2 * table[1:, 1:] > ours + theirs - table[1:, 1:])
    objects = np.count_nonzero(ours) + np.count_nonzero(theirs) - matched
    return matched / objects if objects else 1.0


def separated(mask, spacing):
    solid = ndi.binary_opening(ndi.binary_fill_holes(mask), disk(2))
    depth = ndi.gaussian_filter(ndi.distance_transform_edt(solid), 1)
    peaks = peak_local_max(depth, min_distance=spacing, exclude_border=False)
    markers = np.zeros(mask.shape, np.int32)
    markers[tuple(peaks.T)] = np.arange(1, len(peaks) + 1)
    return watershed(-depth, markers, mask=solid)


class Peer:
    """A way to a mask, followed for instances by a watershed whose spacing suits the training images."""

    def __init__(self, images, truths, instances):
        self.colour = self.has_colour(images)
        self.train(images, [truth != 0 for truth in truths])
        self.spacing = None
        if instances:
            pairs = [(self.mask(image), truth) for image, truth in zip(images, truths, strict=True)]
            self.spacing = max(
                SPACINGS, key=lambda k: fmean(score(separated(m, k), t, True) for m, t in pairs)
            )

    @staticmethod
    def has_colour(images):
        return all(image.ndim == 3 and np.ptp(image[..., :3], axis=-1).any() for image in images)

    def planes(self, image):
        planes = np.atleast_3d(image)[..., :3].astype(np.float32)
        return (
            np.broadcast_to(planes, (*image.shape[:2], 3))
            if self.colour
            else planes.mean(axis=2, keepdims=True)
        )

    def __call__(self, image):
        return self.mask(image) if self.spacing is None else separated(self.mask(image), self.spacing)


class Otsu(Peer):
    """The channel, blur and polarity that do best on the training images."""

    def train(self, images, masks):
        def fit(setting):
            self.setting = setting
            return fmean(
                score(self.mask(image), mask, False) for image, mask in zip(images, masks, strict=True)
            )

        self.setting = max(
            product((None, 0, 1, 2) if self.colour else (None,), (0, 1, 2, 4), (1, -1)), key=fit
        )

    def mask(self, image):
        channel, sigma, sign = self.setting
        planes = self.planes(image)
        grey = sign * ndi.gaussian_filter(
            planes.mean(axis=2) if channel is None else planes[..., channel], sigma
        )
        return grey > threshold_otsu(grey)


class Forest(Peer):
    """A pixel classifier: 40 trees of depth 14 on 40,000 pixels an image, the cut-off tuned out of bag."""

    def features(self, image):
        stack = multiscale_basic_features(
            self.planes(image) / 255, sigma_min=0.5, sigma_max=8, channel_axis=-1
        )
        return stack.reshape(-1, stack.shape[-1])

    def train(self, images, masks):
        from sklearn.ensemble import RandomForestClassifier

        random = np.random.default_rng(0)
        picks = [random.permutation(mask.size)[:40_000] for mask in masks]
        rows = np.concatenate([self.features(image)[at] for image, at in zip(images, picks, strict=True)])
        wanted = np.concatenate([mask.ravel()[at] for mask, at in zip(masks, picks, strict=True)])
        self.forest = RandomForestClassifier(40, max_depth=14, oob_score=True, n_jobs=-1, random_state=0)
        chances = self.forest.fit(rows, wanted).oob_decision_function_[:, 1]
        self.cut_off = max(
            np.arange(0.05, 0.95, 0.05), key=lambda level: score(chances > level, wanted, False)
        )

    def mask(self, image):
        return self.forest.predict_proba(self.features(image))[:, 1].reshape(image.shape[:2]) > self.cut_off
