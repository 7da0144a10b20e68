"""Drawn photographs, with grain and shading, of specimens and of what lies around them."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage as ndi

SHAPE = (420, 520)
ROWS, COLUMNS = np.indices(SHAPE)
DISHES = {  # the tones of the table, the medium, the rim and the colonies
    "clear on dark": ((25, 25, 30), (50, 48, 40), (150, 150, 150), (225, 220, 190)),
    "clear on light": ((225, 225, 220), (215, 210, 190), (140, 140, 135), (110, 70, 60)),
    "opaque on dark": ((30, 30, 30), (190, 160, 80), (120, 120, 120), (250, 245, 225)),
    "opaque on light": ((235, 235, 230), (150, 35, 40), (170, 165, 165), (230, 215, 200)),
    "stained well": ((170, 170, 180), (220, 215, 230), (95, 95, 110), (90, 40, 140)),
}


def photographed(scene, seed=0, shading=0.15):
    """The scene, blurred, unevenly lit and grainy."""
    random = np.random.default_rng(seed)
    light = 1 - shading * (ROWS / SHAPE[0] + COLUMNS / SHAPE[1]) / 2
    blurred = ndi.gaussian_filter(np.atleast_3d(scene).astype(float), 0.8, axes=(0, 1)) * light[..., None]
    return np.clip(blurred + random.normal(0, 3, blurred.shape), 0, 255).astype(np.uint8).squeeze()


def spots(centres, radii, stretch=1, turns=None):
    found = np.zeros(SHAPE, bool)
    for index, ((row, column), radius) in enumerate(zip(centres, radii, strict=True)):
        offset = (COLUMNS - column + 1j * (ROWS - row)) * (1 if turns is None else np.exp(1j * turns[index]))
        found |= np.hypot(offset.real / stretch, offset.imag) <= radius
    return found


def particles(seed, count=30, radius=12, stretch=1, rows=SHAPE[0]):
    random = np.random.default_rng(seed)
    centres, radii = random.random((count, 2)) * (rows, SHAPE[1]), radius * random.uniform(0.7, 1.3, count)
    return spots(centres, radii, stretch, random.uniform(0, np.pi, count))


def written(text, place, size):
    """The mask of a text whose top left corner is at (row, column)."""
    sheet = Image.new("L", SHAPE[::-1])
    ImageDraw.Draw(sheet).text(place[::-1], text, 255, ImageFont.load_default(size))
    return np.array(sheet) > 90


def block(top, left, height, width, turn=0):
    """The mask of a rectangle, turned by some degrees about its top left corner."""
    offset = (COLUMNS - left + 1j * (ROWS - top)) * np.exp(-1j * np.radians(turn))
    return (offset.real >= 0) & (offset.real < width) & (offset.imag >= 0) & (offset.imag < height)


def dish(kind, seed=0, radius=195, shift=(0, 0), rims=1, count=40):
    """A dish, its colonies, of which a quarter lie close to the rim, and the rim with all beyond it."""
    random = np.random.default_rng(seed)
    table, medium, rim, colony = DISHES[kind]
    centre = np.divide(SHAPE, 2) + shift
    away, inner = np.hypot(ROWS - centre[0], COLUMNS - centre[1]), radius - 10 * rims + 5
    scene = np.where((away < inner)[..., None], medium, table)
    scene[(away >= inner) & (away < radius) & ((away - inner) % 10 < 5)] = rim
    reach = (inner - 9) * np.where(np.arange(count) % 4, random.random(count) ** 0.5, 1)
    places = reach * np.exp(2j * np.pi * random.random(count))
    colonies = spots(centre + np.c_[places.real, places.imag], random.uniform(3, 6, count))
    scene[colonies] = colony
    return photographed(scene, seed), colonies, away >= inner + 1


def leaves(seed, ground=(225, 225, 215)):
    """A scene of leaves in its upper half, not yet photographed, and their mask."""
    random = np.random.default_rng(seed)
    centres = [(110, column) for column in (90, 260, 430)]
    found = spots(centres, random.uniform(25, 40, 3), 2, random.uniform(0, np.pi, 3))
    return np.where(found[..., None], (60, 130, 50), ground), found


def with_ruler(scene, tone, step=6, turn=0):
    """Lay a ruler in the lower half of a scene, and return its ticks."""
    scene[block(310, 60, 44, 380, turn)] = tone
    along = ((COLUMNS - 60 + 1j * (ROWS - 310)) * np.exp(-1j * np.radians(turn))).real - 8
    short, long = (along % (n * step) < 1.8 for n in (1, 5))
    ticks = (short & block(310, 60, 12, 380, turn)) | (long & block(310, 60, 20, 380, turn))
    scene[ticks] = 20 if np.mean(tone) > 100 else 235
    return ticks


def with_colour_card(scene, seed=0, side=24):
    """Lay a card of 4 by 6 patches in the lower half of a scene, and return its mask."""
    random, pitch = np.random.default_rng(seed), side + 5
    card = block(240, 150, 4 * pitch + 5, 6 * pitch + 5)
    scene[card] = 25
    for row, column in np.ndindex(4, 6):
        scene[block(245 + row * pitch, 155 + column * pitch, side, side)] = random.integers(40, 250, 3)
    return card
