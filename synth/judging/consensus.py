"""What rival results say of one another: objects that many programs find are likelier to be true."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean

import numpy as np
from scipy.special import expit

from primitives.catalogue.kinds import Array
from primitives.geodesy.labelling import labelled, numbered
from synth.judging.agreement import Form, dice, matched_share
from synth.judging.scorer import sampled

VOICE = 0.5  # the power of its score for which a rival counts
SUPPORT = 0.75  # the power at which a result gains by being like its rivals
VARIETY = 0.4  # the power at which a result gains by being unlike those that are already taken


class Consensus:
    """Each rival has a result on each image. They are compared on every `step`-th pixel."""

    def __init__(
        self, results: Sequence[Sequence[Array]], forms: Sequence[Form], scores: Sequence[float], step: int
    ) -> None:
        labels = [[numbered(sampled(labelled(x), min(step, *x.shape))) for x in own] for own in results]
        self.scores = np.array(scores)
        in_pixels, self.likeness = np.ones((2, len(labels), len(labels)))
        for one, other in combinations(range(len(labels)), 2):
            pairs, both = list(zip(labels[one], labels[other], strict=True)), ([one, other], [other, one])
            in_pixels[both] = self.likeness[both] = fmean(dice(*pair) for pair in pairs)
            if forms[one] is forms[other] is Form.OBJECTS:
                self.likeness[both] = fmean(matched_share(*pair) for pair in pairs)
        voices = self.scores**VOICE + 1e-9
        self.support = np.average(self.likeness, axis=1, weights=voices)
        self.support_in_pixels = np.average(in_pixels, axis=1, weights=voices)

    def signs(self, rival: int) -> dict[str, float]:
        return {
            "support": float(self.support[rival]),
            "support beside the best": float(self.support[rival] / self.support.max()),
            "support in pixels": float(self.support_in_pixels[rival]),
        }

    def varied(self) -> list[tuple[int, float]]:
        """Every rival, with what it is worth beside those before it. The best score is never left behind."""
        standing = self.scores * self.support**SUPPORT
        order = dict.fromkeys([int(standing.argmax()), int(self.scores.argmax())], float(standing.max()))
        while len(order) < len(standing):
            worth = standing * (1 - self.likeness[:, list(order)].max(axis=1)) ** VARIETY
            worth[list(order)] = -1
            order[int(worth.argmax())] = float(worth.max())
        return list(order.items())


def deficits(rivals: Sequence[Mapping[str, float]]) -> list[dict[str, float]]:
    """From the signs of each: how far it is behind the best, in score and in the number of sure objects."""
    signs = {name: np.array([each[name] for each in rivals]) for name in rivals[0]}
    scores = signs["score"] + signs["score at full size"]
    true = (2 ** signs["number of true objects"] - 1) / signs["share in view"]
    sure = np.log2(true * expit(signs["true objects by count"]) + 0.1)
    behind = zip((scores.max() - scores).tolist(), (sure.max() - sure).tolist(), strict=True)
    return [{"deficit in score": score, "deficit in objects": objects} for score, objects in behind]
