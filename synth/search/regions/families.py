"""The hierarchies that a search builds, each for a family of objects."""

from typing import NamedTuple

from synth.search import moves
from synth.search.candidate import Candidate, Move

LEAST_REGION = 12  # pixels of a view


class Family(NamedTuple):
    tree: Move
    blur: float  # of the slopes, in pixels of a view
    valleys: float  # how much the valleys between objects count beside the slopes
    crests: float = 5  # the reach within which a crest must stand out, in blurs
    least: float = LEAST_REGION

    def on(
        self,
        picture: Candidate,
        plane: Candidate,
        zoom: int = 1,
        within: Candidate | None = None,
        walls: Candidate | None = None,
    ) -> dict[str, Candidate]:
        """The operands of a score. In the smooth `plane` the objects are bright.

        `walls` is high on their outlines. Without it, the picture's slopes and the plane's valleys serve.
        """

        def size(times: float) -> float:
            return float(f"{times * self.blur * zoom:.2g}")

        tone = moves.TONE(moves.BLUR(plane, size(0.9)) if self.blur > 1 else plane)
        if walls is None:
            edges = moves.EDGES(picture, tone, size(1), self.valleys, size(3))
        else:
            edges = moves.BLUR(walls, size(0.8)) if self.blur > 1 else walls
        relief, least = tone if self.tree is moves.LEVEL_TREE else edges, round(self.least * zoom**2)
        regions = self.tree(relief, least) if within is None else moves.BASINS_WITHIN(relief, within, least)
        return {"x": regions, "tone": tone, "crests": moves.CRESTS(edges, size(self.crests))}


HIERARCHIES = {
    "outlines": Family(moves.BASIN_TREE, 0.8, 0.45),
    "levels": Family(moves.LEVEL_TREE, 0.8, 0.45),
    "crowds": Family(moves.BASIN_TREE, 0.8, 1.5),
    "broad": Family(moves.BASIN_TREE, 2, 0.45),
}
