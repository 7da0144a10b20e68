"""What the marked scenes tell as a whole, and the view of them on which candidates race."""

from collections.abc import Sequence
from math import ceil

import numpy as np

from synth.search.scene import Scene
from synth.search.views import view

LEAST_HALF_WIDTH = 7  # pixels that objects keep when an image is shrunk, or their shapes would be lost
WORTH_REDUCING = 1.8  # times the pixels allowed; a view misleads, so it must save much
LEAST_CROP = 30_000  # pixels, or a crop would hold few objects; with many examples only some race
UNKNOWN_WIDTHS = (3, 10)  # where no outline is drawn, sizes start both small and large


def can_teach(scenes: Sequence[Scene]) -> bool:
    """Whether some pixels are wanted and some are not."""
    return bool(scenes) and bool(np.sum([scene.marks.pixels.totals for scene in scenes], axis=0).all())


def half_widths(scenes: Sequence[Scene]) -> list[float]:
    """About half the width of the objects in each scene that shows it, the least first."""
    return sorted(filter(None, (scene.marks.pixels.half_width for scene in scenes)))


def object_widths(scenes: Sequence[Scene]) -> list[float]:
    """The half-widths from which sizes start: the usual one, and the extremes if they are far from it."""
    if not (widths := half_widths(scenes)):
        return list(UNKNOWN_WIDTHS)
    usual = widths[len(widths) // 2]
    return [usual, *(width for width in (widths[0], widths[-1]) if not 0.55 < width / usual < 1.8)]


def reduced(scenes: Sequence[Scene], pixels: float, *, may_shrink: bool) -> list[Scene]:
    """Scenes of about so many pixels in all: shrunk if the objects are wide, and then cropped."""
    if sum(scene.size for scene in scenes) <= WORTH_REDUCING * pixels:
        return list(scenes)
    with_objects_first = sorted(scenes, key=lambda scene: not scene.marks.pixels.totals[0])
    some = with_objects_first[: max(3, int(pixels / LEAST_CROP))]
    zoom = 1
    if may_shrink and (widths := half_widths(some)):
        needed = ceil((sum(scene.size for scene in some) / pixels) ** (1 / len(some[0].shape)))
        shortest_side = min(min(scene.shape) for scene in some)
        zoom = max(1, min(int(widths[0] / LEAST_HALF_WIDTH), needed, shortest_side))
    parts = view(some, zoom, pixels / len(some), by_marks=True)
    return parts if can_teach(parts) else list(scenes)
