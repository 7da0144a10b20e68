"""Drawn scenes with known objects, as varied as real ones: the judge must not learn one field's habits."""

from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage as ndi
from skimage.draw import disk, line
from skimage.segmentation import expand_labels, find_boundaries


@dataclass
class Example:
    image: np.ndarray
    truth: np.ndarray
    question: str
    by_object: bool  # scored by AP50, and otherwise by Dice
    is_exact: bool = True  # no person drew its outlines


class Painter:
    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.shape = tuple(self.random.integers(200, 340, 2).tolist())
        self.rows, self.columns = np.indices(self.shape)

    def probability(self, share: float) -> bool:
        return self.random.random() < share

    def between(self, low: float, high: float) -> float:
        """Evenly on a logarithmic scale."""
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def grain(self, sigma: float) -> np.ndarray:
        step = max(1, int(sigma / 3))
        coarse = ndi.gaussian_filter(
            self.random.normal(size=np.add(self.shape, step) // step + 1), sigma / step
        )
        fine = np.array(
            Image.fromarray(coarse).resize([step * side for side in coarse.shape[::-1]], Image.BICUBIC)
        )
        fine = fine[: self.shape[0], : self.shape[1]]
        return (fine - fine.mean()) / fine.std()

    def outline(self, kind: str, along: np.ndarray, across: np.ndarray, stretch: float) -> np.ndarray:
        """Under 1 within a shape of about unit radius, and 0 in its middle."""
        along, across = along / stretch**0.5, across * stretch**0.5
        angle, radius = np.arctan2(across, along), np.hypot(along, across)
        match kind:
            case "box":
                return np.maximum(abs(along), abs(across)) * 1.15
            case "rod":
                return np.hypot(np.maximum(abs(along * stretch) - stretch + 1, 0), across)
            case "bent":
                return np.hypot(along**3, across - 0.5 * stretch * (along**2 - 0.4))
            case "polygon":
                sector = 2 * np.pi / self.random.integers(3, 7)
                return radius * np.cos(angle % sector - sector / 2) * 1.2
            case "cross":
                return np.maximum(
                    np.maximum(abs(along), abs(across)) / 1.2, 3 * np.minimum(abs(along), abs(across))
                )
            case "ring":
                half_wall = self.random.uniform(0.2, 0.38)
                return abs(radius - 1 + half_wall) / half_wall
        wobble = {"disk": 0.0, "cell": 0.05, "lump": 0.2}[kind]
        waves = (np.cos(k * angle + self.random.uniform(0, 7)) / k**0.8 for k in range(2, 8))
        return radius / (1 + wobble * sum(waves))

    def pile(
        self,
        radius: float,
        coverage: float,
        kinds: list[str],
        spread: float,
        overlap: float,
        near: float = 0.8,
        huddled: bool = False,
    ):
        """Labels, the height of each pixel in its object, and its slant toward the light."""
        labels, dome, slant = np.zeros(self.shape, np.int32), np.zeros(self.shape), np.zeros(self.shape)
        wanted = int(np.clip(coverage * labels.size / (np.pi * radius**2), 1, 450))
        huddle, stretch, placed = self.random.choice([0.5 * huddled, 0.4, 0.9]), self.between(1, 2.2), []
        inset = radius * self.probability(0.4)
        giants = self.random.integers(1, 3) * self.probability(0.12)  # pieces that dwarf all the others
        for _ in range(8 * wanted):
            size = radius * (self.between(5, 18) if len(placed) < giants else 1)
            size = np.clip(size * np.exp(spread * self.random.normal()), 2.2, min(self.shape) / 2.6)
            centre = self.random.uniform(inset, np.subtract(self.shape, inset))
            if placed and self.probability(huddle):
                other, its_size = placed[self.random.integers(len(placed))]
                turn = self.random.uniform(0, 7)
                centre = other + (size + its_size) * self.random.uniform(near, 1.05) * np.array(
                    [np.cos(turn), np.sin(turn)]
                )
            box = tuple(slice(max(0, int(at - 3 * size)), max(0, int(at + 3 * size))) for at in centre)
            down, right = (self.rows[box] - centre[0]) / size, (self.columns[box] - centre[1]) / size
            turned, kind = (
                (right + 1j * down) * np.exp(1j * self.random.uniform(0, 7)),
                self.random.choice(kinds),
            )
            long = (
                self.between(2.5, 5) if kind in ("rod", "bent") else stretch ** self.random.uniform(0.3, 1.3)
            )
            depth = self.outline(
                kind, turned.real, turned.imag, 1 if kind in ("disk", "ring", "cross") else long
            )
            inside = depth < 1
            nearby = ndi.binary_dilation(inside, iterations=3) if overlap == 0 and inside.size else inside
            if inside.sum() < max(12, size**2) or (labels[box][nearby] != 0).mean() > overlap:
                continue
            placed.append((centre, size))
            labels[box][inside] = len(placed)
            dome[box][inside], slant[box][inside] = (
                np.sqrt(1 - depth[inside] ** 2),
                (right + down)[inside] / 2,
            )
            if len(placed) == wanted:
                break
        return labels, dome, slant

    def specks(self, most: int, sigma: float) -> np.ndarray:
        points = np.zeros(self.shape)
        places = tuple(self.random.integers(0, side, most) for side in self.shape)
        points[places] = self.random.uniform(0.2, 1, most)
        return ndi.gaussian_filter(points, sigma) * 2 * np.pi * sigma**2

    def ground(self) -> np.ndarray:
        """In units of the objects' contrast."""
        ground = np.zeros(self.shape)
        if self.probability(0.45):
            ground += self.between(0.03, 0.45) * self.grain(self.between(40, 120))
        if self.probability(0.45):
            ground += self.between(0.015, 0.13) * self.grain(self.between(0.8, 10))
        if self.probability(0.15):  # a second, fainter phase
            ground += self.random.uniform(-0.3, 0.4) * (
                self.grain(self.between(4, 30)) > self.random.uniform(0, 1.2)
            )
        if self.probability(0.1):
            ground += self.random.uniform(-0.4, 0.4) * (self.strokes(3, self.between(1, 4), 0.02, 300) != 0)
        return ground

    def strokes(
        self, number: int, width: float, bend: float, length: float, forks: bool = False
    ) -> np.ndarray:
        canvas = Image.new("I", [2 * side for side in self.shape[::-1]])
        pen, points = ImageDraw.Draw(canvas), []
        for index in range(number):
            start, heading, thick = self.random.uniform(0, self.shape[::-1]), self.random.uniform(0, 7), width
            if forks and points:
                start, thick = (
                    points[self.random.integers(len(points))],
                    width * self.random.uniform(0.35, 0.9),
                )
            steps = int(length * self.random.uniform(0.5, 1.3) / 3) + 2
            turns = (
                heading + np.cumsum(self.random.normal(0, bend, steps)) + self.random.normal(0, bend, steps)
            )
            path = start + 3 * np.cumsum(np.c_[np.cos(turns), np.sin(turns)], axis=0)
            points += [point for point in path if (point > 0).all() and (point < self.shape[::-1]).all()]
            pen.line((2 * path).ravel().tolist(), index + 1, max(3, round(2 * thick)), "curve")
        return np.array(canvas)[::2, ::2]

    def photographed(self, signal: np.ndarray, ground: np.ndarray, blur: float = 1.6, noise: float = 0.2):
        """Grey or coloured, bright or dark, through a lens and onto a sensor."""
        tint = self.random.choice([-1, 1]) * np.ones(3)
        if coloured := self.probability(0.35):
            tint = tint * self.random.uniform(0.1, 1) + self.random.normal(0, 0.6, 3)
            tint /= abs(tint).max()
        light = tint if self.probability(0.5) else np.ones(3) * np.sign(tint.sum())
        picture = signal[..., None] * tint + ground[..., None] * light
        picture = ndi.gaussian_filter(picture, (sigma := self.between(0.4, blur), sigma, 0))
        grain = ndi.gaussian_filter(
            self.random.normal(size=picture.shape), (*[self.random.choice([0, 0, 0.8])] * 2, 0)
        )
        picture += self.between(0.008, noise) * grain / grain.std()
        picture -= picture.min(axis=(0, 1))
        picture *= self.random.uniform(90, 255) / picture.max()
        picture += self.random.uniform(0, 1, 3) * (255 - picture.max(axis=(0, 1)))
        return (picture if coloured else picture[..., 0]).round().astype(np.uint8)

    def particles(self) -> Example:
        radius = self.between(3.5, 16) if self.probability(0.65) else self.between(14, 75)
        usual = ["disk", "cell", "cell", "cell", "lump", "rod", "box", "polygon", "bent"]
        mixed = self.probability(0.12)
        kinds = [*usual, "cross", "ring"] if mixed else [self.random.choice(usual)]
        overlap = 0 if mixed or kinds[0] == "bent" else self.random.choice([0, 0.03, 0.08, 0.18])
        spread = self.random.choice([0.05, 0.15, 0.3, 0.6])
        labels, dome, slant = self.pile(radius, self.between(0.015, 0.75), kinds, spread, overlap)
        inside = labels != 0
        strengths = np.exp(self.random.choice([0.02, 0.12, 0.35]) * self.random.normal(size=labels.max() + 1))
        looks = {
            "flat": np.ones(self.shape),
            "domed": 0.45 + 0.75 * dome,
            "rimmed": 1.35 - self.random.uniform(0.4, 1.1) * dome,
            "lit": 0.6 + 0.4 * dome + 0.35 * slant,
        }
        look = self.random.choice(list(looks), p=[0.35, 0.3, 0.17, 0.18])
        signal = looks[look] * strengths[labels] * inside
        if self.probability(0.5):
            signal *= np.maximum(
                1 + self.between(0.04, 0.3) * self.grain(self.between(0.8, 1 + radius / 5)), 0.1
            )
        if self.probability(0.15) and radius > 8:  # nucleoli, or glints
            signal += (
                self.random.choice([-0.6, 1]) * inside * self.specks(int(labels.size / radius**2), radius / 8)
            )
        if self.probability(0.35):
            meeting = ndi.grey_dilation(labels, 2) != ndi.grey_erosion(np.where(inside, labels, 10**6), 2)
            signal *= 1 - self.random.uniform(0.2, 0.7) * (meeting & inside)
        ground = self.ground()
        if self.probability(0.3):  # a halo, a shadow or cytoplasm
            around = ndi.gaussian_filter(
                np.roll(inside * 1.0, int(radius / 4) * self.probability(0.4), 0), radius / 3
            )
            ground += self.random.uniform(-0.6, 0.6) * around * ~inside
        if self.probability(0.35) and radius > 6:
            ground += self.between(0.3, 1.2) * self.specks(
                int(self.between(3, 120)), self.between(0.6, radius / 9)
            )
        return Example(self.photographed(signal, ground), labels, "the particles", True)

    def plain(self) -> Example:
        """A few clear objects of any shapes and sizes, every one of which counts."""
        radius, touching = self.between(7, 24), self.probability(0.35)
        shapes = ["disk", "disk", "cell", "ring", "ring", "ring", "rod", "box", "cross", "bent", "polygon"]
        kinds = list(self.random.choice(shapes, self.random.integers(1, 5)))
        kinds = ["disk"] if touching or self.probability(0.25) else kinds
        coverage = self.between(3, 40) * np.pi * radius**2 / self.rows.size
        spread = self.random.choice([0.02, 0.2] if touching else [0.1, 0.4, 0.7, 0.9])
        labels, dome, _ = self.pile(radius, min(coverage, 0.3), kinds, spread, 0.25 * touching, 0.6, touching)
        strengths = np.exp(self.random.choice([0, 0, 0.4, 0.7]) * self.random.normal(size=labels.max() + 1))
        if self.probability(0.25):  # the small are the dim
            strengths = (np.bincount(labels.ravel()) / radius**2 / np.pi) ** 0.25
        signal = strengths.clip(0.35, 2)[labels] * (labels != 0)
        if touching and self.probability(0.4):
            signal *= 0.2 + dome
        elif self.probability(0.15):
            signal *= 1 + 0.15 * self.grain(1.5)
        light = self.probability(0.5) * self.between(0.05, 0.8) * self.grain(self.between(90, 200))
        light += self.probability(0.2) * self.between(0.03, 0.15) * self.grain(25)
        light += self.probability(0.15) * self.between(1, 3) * self.specks(int(self.between(3, 30)), 0.7)
        image = self.photographed(signal, light, 1.3, self.random.choice([0.01, 0.1, 0.3]))
        return Example(image, labels, "the particles", True)

    def crowded(self, radius: float, length: float) -> np.ndarray:
        """Labels of rods or of round things that press on one another, in patches or everywhere."""
        spread, seeds = self.random.choice([0.05, 0.15, 0.3]), np.zeros(self.shape, np.int32)
        free = self.grain(self.between(20, 60)) > self.random.choice([-9, -0.5, 0.3])
        headings, places = self.grain(3 * length + 10), self.random.permutation(np.argwhere(free))
        for number, centre in enumerate(places[:6000], 1):
            heading = headings[*centre] + 0.15 * self.random.normal()
            half = self.random.uniform(0.6, 1.3) * length * np.array([np.sin(heading), np.cos(heading)])
            ends = np.clip([centre - half, centre + half], 0, np.subtract(self.shape, 1)).astype(int)
            if free[axis := line(*ends.ravel())].all():
                seeds[axis] = number
                room = radius * self.random.lognormal(0.5, spread)
                for point in zip(*axis, strict=True):
                    free[disk(point, room, shape=self.shape)] = False
        labels = expand_labels(seeds, radius * self.random.uniform(1.05, 1.3 if length else 1.9))
        bent = [
            axis + self.between(0.02, 0.2) * radius * self.grain(radius) for axis in (self.rows, self.columns)
        ]
        return ndi.map_coordinates(labels, bent, order=0, mode="nearest")

    def packed(self) -> Example:
        """Seams part them, which may stand out more than they do, as a halo or a sheath."""
        are_rods = self.probability(0.4)
        radius = self.between(3.5, 8) if are_rods else self.between(7, 36)
        labels = self.crowded(radius, are_rods * radius * self.between(1, 4))
        inside, depth = labels != 0, ndi.distance_transform_edt(~find_boundaries(labels))
        seam, width = self.between(0.4, 2.5), self.between(1, 1 + radius / 5)
        wall = np.exp(-depth / width) * np.maximum(1 + self.between(0.05, 0.5) * self.grain(radius / 2), 0)
        levels = np.exp(self.random.choice([0.02, 0.1, 0.3]) * self.random.normal(size=labels.max() + 1))
        signal = inside * levels[labels] * self.random.choice(
            [1, 1, 0.5 if are_rods else 0.1]
        ) - seam * wall * (inside | (seam > 1))
        if self.probability(0.4):
            signal -= self.between(0.3, 1.5) * ndi.gaussian_filter(inside * 1.0, radius) * ~inside
        if not are_rods:
            signal += inside * self.between(0.02, 0.35) * self.grain(self.between(0.7, 2))
            signal += self.random.choice([0, 0, -0.7, 0.7]) * ndi.gaussian_filter(
                1.0 * (inside & (depth > 0.6 * radius)), 1
            )
        return Example(
            self.photographed(signal, 0.6 * self.ground(), 1.1, 0.1), labels, "the particles", True
        )

    def grains(self) -> Example:
        number = int(self.between(12, 350))
        seeds = np.ones(self.shape, bool)
        seeds[tuple(self.random.integers(0, side, number) for side in self.shape)] = False
        nearest = ndi.distance_transform_edt(seeds, return_distances=False, return_indices=True)
        labels, size = ndi.label(~seeds)[0][tuple(nearest)], (seeds.size / number) ** 0.5
        bent = [
            axis + self.between(0.01, 0.15) * size * self.grain(size / 2.5)
            for axis in (self.rows, self.columns)
        ]
        labels = ndi.map_coordinates(labels, bent, order=0, mode="nearest")
        side = int(self.random.integers(2, 5))
        walls = ndi.grey_dilation(labels, side) != ndi.grey_erosion(labels, side)
        signal = walls * np.clip(
            1 + self.random.choice([0.05, 0.25, 0.6]) * self.grain(self.between(2, 8)), 0, 1.6
        )
        tones = self.random.normal(size=labels.max() + 1)[labels]
        signal = (
            0.5 * tones if self.probability(0.15) else signal + self.random.choice([0, 0.05, 0.2]) * tones
        )
        ground = 0.6 * self.ground() + self.probability(0.4) * self.specks(int(self.between(10, 200)), 1)
        return Example(self.photographed(signal, ground, 1.2, 0.12), labels, "the particles", True)

    def vessels(self) -> Example:
        """A tree whose twigs are thin and faint, beside a few broad patches with steeper edges."""
        width, signal = self.between(4, 9), np.zeros(self.shape)
        roots = self.random.uniform(0.25, 0.75, (3, 2)) * self.shape
        twigs = [(root, self.random.uniform(0, 7), width) for root in roots]
        for start, heading, thick in twigs:
            steps = int(self.random.uniform(30, 110))
            turns = heading + np.cumsum(self.random.normal(0, 0.07, steps))
            path = start + np.cumsum(np.c_[np.cos(turns), np.sin(turns)], axis=0)
            for point in path:
                spot = disk(point, thick / 2 + 0.3, shape=self.shape)
                signal[spot] = np.maximum(signal[spot], (thick / width) ** 0.6)
            if thick > 1.6 and len(twigs) < 120:
                forks = ((0.85, self.random.normal(0, 0.3)), (0.6, self.random.choice([-0.9, 0.9])))
                twigs += [(path[-1], turns[-1] + turn, thick * share) for share, turn in forks]
        patches = ndi.gaussian_filter((self.grain(self.between(6, 20)) > 2.1) * 1.0, self.between(1, 3))
        ground = self.ground() + self.between(0.03, 0.12) * self.grain(1.5) - self.between(0.3, 3) * patches
        return Example(self.photographed(signal, ground, 1.3, 0.1), signal > 0, "the lines", False)

    def lines(self) -> Example:
        if self.shape[0] % 3 == 0:  # a third of them
            return self.vessels()
        width, forks = self.between(1.5, 8), self.probability(0.55)
        number = int(self.between(1, 45))
        labels = self.strokes(
            number, width, self.between(0.02, 0.25), self.between(60, 350) if number > 4 else 400, forks
        )
        signal = (labels != 0) * self.random.uniform(0.55, 1.2, number + 1)[labels]
        signal *= np.maximum(1 + self.between(0.05, 0.4) * self.grain(self.between(1.5, 10)), 0.1)
        ground = self.ground() + self.between(0.02, 0.3) * self.grain(self.between(0.7, 2))
        ground += self.random.choice([0, 1, -1]) * self.specks(
            int(self.between(10, 400)), self.between(0.8, 2.5)
        )
        return Example(self.photographed(signal, ground, 1.3), labels != 0, "the lines", False)

    def phases(self) -> Example:
        size = self.between(2, 35)
        field = self.grain(size) + self.random.uniform(0, 0.5) * self.grain(size / 2)
        region = field > np.quantile(field, self.random.uniform(0.5, 0.93))
        signal = region * (1 + self.between(0.02, 0.25) * self.grain(self.between(0.8, 4)))
        if size > 10 and self.probability(0.7):  # told apart by texture alone
            region = ~region if self.probability(0.5) else region
            signal = (
                (~region if (smooth := region.mean() < 0.5) else region)
                * self.grain(self.between(0.9, 2))
                / 2
            )
            image = self.photographed(signal, 0.3 * self.ground(), 0.8, 0.06)
            told = "the smooth area" if smooth else "the textured area"
            return Example(image, region, self.random.choice([told, "the phase", "the phase"]), False)
        return Example(self.photographed(signal, self.ground()), region, "the phase", False)

    def thing(self) -> Example:
        """One large thing with a soft outline, among smaller ones that may be sharper."""
        size = self.random.uniform(0.12, 0.4) * min(self.shape)
        row, column = self.random.uniform(0.4, 0.6, 2) * self.shape
        places = (self.rows - row) / size, (self.columns - column) / size
        region = self.outline(self.random.choice(["cell", "lump"]), *places, self.between(1, 1.8)) < 1
        signal = ndi.gaussian_filter(region * 1.0, self.between(0.5, size / 10))
        signal *= np.maximum(1 + self.between(0.05, 0.5) * self.grain(self.between(1, size / 4)), 0.2)
        ground = self.ground() + self.random.uniform(-2, 2) * self.specks(
            int(self.between(1, 60)), self.between(1, 5)
        )
        corners = np.hypot(self.rows / self.shape[0] - 0.5, self.columns / self.shape[1] - 0.5) / 0.7
        ground += self.random.choice([0, 1.5, -1.5]) * corners**10
        return Example(self.photographed(signal, ground), region, "the tumour", False)

    def writing(self) -> Example:
        canvas = Image.new("L", self.shape[::-1])
        pen, size = ImageDraw.Draw(canvas), int(self.between(14, 60))
        for top in range(4, self.shape[0] - size, int(size * self.random.uniform(1.1, 2.2))):
            text = "".join(self.random.choice(list("abcdefghiklmnoprstuvwy    AT,"), 60))
            pen.text((6, top), text, 255, ImageFont.load_default(size))
        ink = np.array(canvas) / 255
        signal = ink * np.maximum(1 + self.between(0.03, 0.3) * self.grain(self.between(2, 30)), 0.3)
        through = (
            self.probability(0.4) * self.random.uniform(0.1, 0.4) * ndi.gaussian_filter(ink[::-1, ::-1], 1.5)
        )
        return Example(
            self.photographed(signal, self.ground() + through, 1, 0.1), ink > 0.4, "the lettering", False
        )

    def nothing(self) -> Example:
        """Clouds of noise, in which whatever is found is wrong."""
        image = self.photographed(self.grain(self.between(1, 12)) / 4, self.ground())
        return Example(image, np.zeros(self.shape, np.int32), "the particles", True)


KINDS = ("particles", "plain", "plain", "packed", "particles", "plain", "lines", "phases") * 3
KINDS += ("particles", "plain", "grains", "packed", "thing", "writing", "thing", "lines", "phases")


def drawn(kind: str, seed: int) -> Example:
    return getattr(Painter(seed), kind)()
