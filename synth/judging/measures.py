"""Measures of a result that need no truth: first of each object, and then of the result as a whole."""

from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike

from primitives.catalogue.kinds import Array
from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.elements import square
from primitives.geodesy.labelling import label
from primitives.objects.polygons import polygons_of
from primitives.objects.run_lengths import Runs
from synth.judging.features import ImageFeatures
from synth.probes.strokes import weighted_middle

BEYOND = 2  # pixels past an outline, where the ground is read
RING_CENTRE = 0.06  # of its spread: how far a ring's centre may lie from its hull's
TINY = 1e-3


def _ratio(one: ArrayLike, other: ArrayLike) -> Array:
    """In doublings."""
    return np.log2((np.maximum(one, 0) + TINY) / (np.maximum(other, 0) + TINY))


class Measures:
    """A result with at least one object, on the features of an image."""

    def __init__(self, runs: Runs, features: ImageFeatures) -> None:
        self.features = features
        self._runs, self.areas = runs, runs.moments[0]
        self._starts = runs.row * features.shape[1] + runs.start
        self._stops = self._starts + runs.size
        self._labels = runs.painted(
            (runs.owner + 1).astype(np.int16 if runs.objects < 2**15 else np.int32)
        ).ravel()
        self._rim, self._across, self._beyond = self._outlines()
        self._rim_owners = self._labels[self._rim].astype(np.intp) - 1
        self._is_cut = self._labels[self._across] != 0
        self._lengths = np.bincount(self._rim_owners, minlength=len(self.areas)) + TINY
        self._colours = np.stack([self._over_areas(sums) for sums in features.plane_sums])
        # Where two objects meet, the seam between them is all the ground there is.
        around = np.where(self._is_cut, self._across, self._beyond)
        self._grounds = np.stack([self._along_outlines(plane[around]) for plane in features.planes])
        # The direction in which the objects differ from their ground, so that they are always the bright.
        direction = (self._colours - self._grounds) @ self.areas
        self._direction = (direction / max(np.abs(direction).sum(), 1e-9)).astype(np.float32)
        self._level: Array = reduce(np.add, map(np.multiply, self._direction, features.planes))
        self._means = self._direction @ self._colours
        self._on_ground = self._labels[features.sample] == 0
        self._ground_levels = self._level[features.sample[self._on_ground]]
        self._ground = float((self._ground_levels if self._on_ground.any() else self._level).mean())
        self._rise = max(float(np.average(self._means, weights=self.areas)) - self._ground, 0.01)

    def _outlines(self) -> tuple[Array, Array, Array]:
        """For each side of a pixel on an outline: that pixel, the one across, and one further out."""
        labels, (_, columns) = self._labels, self.features.shape
        rims, steps = [], []
        for stride in (1, columns):
            first = np.flatnonzero(labels[:-stride] != labels[stride:])
            first = first[first % columns != columns - 1] if stride == 1 else first
            first = first[self.features.field[first] & self.features.field[first + stride]]
            for rim, step in ((first, stride), (first + stride, -stride)):
                rims.append(rim[labels[rim] != 0])
                steps.append(np.full(len(rims[-1]), step))
        rim, offsets = np.concatenate(rims), np.concatenate(steps)
        return rim, rim + offsets, np.clip(rim + (1 + BEYOND) * offsets, 0, labels.size - 1)

    def _over_areas(self, running_sums: Array) -> Array:
        return self._runs.total(running_sums[self._stops] - running_sums[self._starts]) / self.areas

    def _along_outlines(self, values: Array) -> Array:
        return np.bincount(self._rim_owners, values, len(self.areas)) / self._lengths

    def _on_outlines(self, plane: Array) -> Array:
        return np.maximum(plane[self._rim], plane[self._across])

    @cached_property
    def of_objects(self) -> dict[str, Array]:
        return self._shapes() | self._edges() | self._tones()

    def _shapes(self) -> dict[str, Array]:
        runs, areas = self._runs, self.areas
        down, across = (
            at - (sums / areas)[runs.owner]
            for at, sums in zip((runs.row, runs.middle), runs.moments[1:], strict=True)
        )
        terms = down * down + 1 / 12, down * across, across * across + runs.size**2 / 12
        tall, skew, wide = (runs.total(runs.size * term) / areas for term in terms)
        half_gap = np.hypot((tall - wide) / 2, skew)
        major, minor = (np.sqrt(np.maximum((tall + wide) / 2 + sign * half_gap, 0.08)) for sign in (1, -1))
        on_frame = np.bincount(self._labels[self.features.frame], minlength=len(areas) + 1)[1:]
        outline = self._lengths + on_frame + 1
        hull, centres = polygons_of(runs).filled.moments, np.divide(runs.moments[1:], areas)
        # A ring is as regular as its hull.
        is_ring = self._labels[np.ravel_multi_index(tuple(np.rint(centres).astype(int)), runs.shape)] == 0
        is_ring &= np.hypot(*(np.divide(hull[1:], hull[0]) - centres)) < RING_CENTRE * minor
        is_ring &= (major < 1.5 * minor) & (areas > 0.3 * hull[0])
        waist = np.where(is_ring, 1, self._waists(centres, np.arctan2(2 * skew, tall - wide) / 2, minor))
        body = np.where(is_ring, hull[0], areas)
        outline = np.where(is_ring, 4.5 * np.sqrt(body), outline)
        scale = np.where(is_ring, np.sqrt(body / (4 * np.pi * major * minor)), 1)
        major, minor = scale * major, scale * minor
        thickness, elongation = _ratio(4 * body, outline), _ratio(major, minor)
        return {
            "area": np.log2(areas),
            "area beside the usual": _ratio(areas, weighted_middle(areas, np.sqrt(areas))),
            "area beside the bulk": _ratio(areas, weighted_middle(areas, areas)),
            "share of the field": np.log2(areas / self.features.field_area),
            "thickness": thickness,
            "thickness beside the usual": np.abs(thickness - weighted_middle(thickness, np.sqrt(areas))),
            "convexity": -np.log2(1.02 - body / hull[0]),
            "misfit of an ellipse": np.log2(np.abs(1 - body / (4 * np.pi * major * minor)) + 0.002),
            "waist": waist,
            "elongation": elongation,
            "elongation beside the usual": elongation - weighted_middle(elongation, np.sqrt(areas)),
            "roughness": _ratio(outline, 8 * (major + minor)),
            "outline for its area": _ratio(outline, np.sqrt(body)) - 0.35 * elongation,
            "share on the frame": on_frame / outline,
        }

    def _waists(self, centres: Array, turns: Array, minor: Array) -> Array:
        """How much of its ellipse's short axis each object fills. Two that touch fill little of it."""
        across = np.array([-np.sin(turns), np.cos(turns)]) * minor
        points = np.rint(centres[..., None] + across[..., None] * np.linspace(-1.9, 1.9, 20)).astype(int)
        labels = self._labels[np.ravel_multi_index(tuple(points), self.features.shape, "clip")]
        return (labels == np.arange(1, len(minor) + 1)[:, None]).mean(axis=1)

    def _edges(self) -> dict[str, Array]:
        features, along = self.features, self._along_outlines
        slope, crest = self._on_outlines(features.slope), self._on_outlines(features.crest)
        steepness, cut = along(slope), along(self._is_cut)
        inner = self._over_areas(features.slope_sums)
        return {
            "outline on fine crests": along(crest),
            "outline on coarse crests": along(self._on_outlines(features.coarse_crest)),
            "outline without an edge": along((slope < 0.45 * steepness[self._rim_owners]) & ~self._is_cut),
            "edge beside the steepest": _ratio(steepness, features.steepest),
            "edge beside the grain": _ratio(steepness, features.grain),
            "edge beside the inside": _ratio(steepness, inner),
            "crests inside": self._over_areas(features.crest_sums),
            "edge beside the others": _ratio(steepness, np.average(steepness, weights=self._lengths)),
            "sharpness": _ratio(steepness, along(self._on_outlines(features.coarse_slope))),
            "share that is cut": cut,
            "cut through no edge": along(
                self._is_cut * (1 - np.minimum(slope / (0.4 * features.steepest), 1))
            ),
        }

    def _tones(self) -> dict[str, Array]:
        level, means, along = self._level, self._means, self._along_outlines
        contrast = means - self._direction @ self._grounds
        usual = max(float(np.average(contrast, weights=self.areas)), 0.01)
        variance = self._over_areas(self.features.square_sums) - (self._colours**2).mean(axis=0)
        spread = np.sqrt(np.maximum(variance, 0))
        drop = means[self._rim_owners] - (level[self._rim] + level[self._across]) / 2
        height = np.maximum(means - self._ground, usual)[self._rim_owners]
        typical = np.average(self._colours, axis=1, weights=np.sqrt(self.areas))
        walls = self._direction @ self.features.walls[:, self._across]
        return {
            "outline in a valley": along(walls),
            "outline on a line": along(np.abs(walls)),
            "evenness of the valley": along(walls * walls) - along(walls) ** 2,
            "contrast": _ratio(contrast, 1),
            "contrast beside the others": np.clip(contrast / usual, -1, 3),
            "level beside the others": np.clip((means - self._ground) / self._rise, -1, 3),
            "unevenness": _ratio(spread, np.abs(contrast)),
            "depth of the outline": np.clip(along(drop) / (np.abs(contrast) + 0.01), -1, 2),
            "cut through no valley": along(self._is_cut * np.clip(1 - drop / (0.25 * height), 0, 2)),
            "odd colour": _ratio(np.abs(self._colours - typical[:, None]).mean(axis=0) + 0.02, usual),
        }

    @cached_property
    def of_the_whole(self) -> dict[str, float]:
        features, areas = self.features, self.areas
        mask = (self._labels != 0).reshape(features.shape)
        near = dilation(mask, square(7)).ravel()
        free = ~mask & features.field.reshape(features.shape)
        ground = label(
            np.ascontiguousarray(free[:-1:2, :-1:2] & free[1::2, 1::2]) if min(free.shape) > 1 else free
        )
        pockets = np.bincount(ground.ravel(), minlength=2)[1:]
        logs, weights = np.log2(areas), np.sqrt(areas)
        found = {
            "count": np.log2(len(areas)),
            "texture beside the ground's": _ratio(
                self._over_areas(features.slope_sums) @ areas / areas.sum(),
                features.slope[features.sample[self._on_ground]].mean() if self._on_ground.any() else 0,
            ),
            "coverage": _ratio(areas.sum(), features.field_area - areas.sum() + 1),
            "length of the outlines": _ratio(self._lengths.sum(), np.sqrt(features.field_area)),
            "share of the largest": areas.max() / areas.sum(),
            "spread of the areas": np.sqrt(
                np.average((logs - np.average(logs, weights=weights)) ** 2, weights=weights)
            ),
            "frame held": np.count_nonzero(self._labels[features.frame]) / len(features.frame)
            - areas.sum() / features.field_area,
            "ground in one piece": pockets.max() / max(pockets.sum(), 1),
            "pieces beside the ground's": _ratio(
                np.count_nonzero(areas > 15) + 1, np.count_nonzero(pockets > 3) + 1
            ),
        }
        return {name: float(value) for name, value in (found | self._missed(near) | self._left(near)).items()}

    def _missed(self, near: Array) -> dict[str, float]:
        """The edges that no outline explains."""
        rim = np.zeros(self._labels.size, bool)
        rim[self._rim] = True
        far = erosion(~rim.reshape(self.features.shape), square(7)).ravel()
        found = {}
        for scale, (places, weights) in zip(("fine", "coarse"), self.features.edges, strict=True):
            total, is_inner = weights.sum() + 1e-9, far[places] & near[places]
            found[f"{scale} edges outside"] = np.sqrt(weights[~near[places]].sum() / total)
            found[f"{scale} edges inside"] = np.sqrt(weights[is_inner].sum() / total)
        # By number too, since a small thing that is missed costs as much as a large one.
        places, (pieces, worth) = self.features.edges[0][0], self.features.outlines
        for name, missed in (("left out", ~near[places]), ("within", far[places] & near[places])):
            things = worth @ (np.bincount(pieces, missed) > 0.7 * np.bincount(pieces))
            found[f"things {name}"] = np.sqrt(things / (things + len(self.areas)))
        return found

    def _left(self, near: Array) -> dict[str, float]:
        """What stands out as the objects do, and is not among them."""
        sample, on_ground = self.features.sample, self._on_ground
        levels = (self._level[sample] - self._ground) / self._rise
        details = np.einsum("i,ij->j", self._direction, self.features.details)  # BLAS would wake its threads
        away, taken = ~near[sample], np.count_nonzero(~on_ground) + 1
        share = taken / (len(sample) + 2)
        own = details[~on_ground]
        standing = max(float(np.sqrt(np.mean(np.maximum(own, 0) ** 2))) if own.size else 0, 0.005)
        return {
            "parting of the levels": min(share * (1 - share) / (float(levels.var()) + 1e-9), 1),
            "ground as strong": _ratio(np.count_nonzero(away & (levels > 0.6)) / taken + 0.01, 1),
            "ground a third as strong": _ratio(np.count_nonzero(away & (levels > 0.3)) / taken + 0.01, 1),
            "fringe as strong": _ratio(
                np.count_nonzero(on_ground & ~away & (levels > 0.5)) / taken + 0.01, 1
            ),
            "weak parts taken": np.sqrt(np.count_nonzero(~on_ground & (levels < 0.4)) / taken),
            "stronger parts within": np.sqrt(np.count_nonzero(levels > 1.6) / taken),
            "details left": _ratio(np.count_nonzero(away & (details > 0.5 * standing)) / taken + 0.01, 1),
            "details of the other tone": _ratio(
                np.count_nonzero(away & (details < -standing)) / taken + 0.01, 1
            ),
            "height over the grain": _ratio(standing, float(details[away].std()) if away.any() else standing),
            "leaning of the details": np.arcsinh(
                np.mean(details * details * details) / (np.mean(details * details) ** 1.5 + 1e-12)
            ),
        }
