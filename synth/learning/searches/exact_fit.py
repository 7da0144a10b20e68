"""The search for a chain that fits every example exactly: found on one, and mended on one where it fails."""

from collections.abc import Callable

from primitives.catalogue.kinds import Kind
from synth.learning import hyperparameters as hyper
from synth.learning.evidence.scenes import reduced
from synth.learning.growing.edits import centred, tuned
from synth.learning.scoring.beams import ResultBeam
from synth.learning.scoring.training import TrainingSet
from synth.learning.searches.chains import Chains
from synth.search import moves
from synth.search.candidate import Candidate
from synth.search.scene import Scene

CHAIN_PIXELS = 55_000  # one small crop keeps a trial cheap
NEARLY_EXACT = 0.99  # a chain that is so close is worth tuning
# The least score of growth, and the most that chains may lag behind it, for them to go on.
CHAINS_ON_MASKS = (0.7, 0.1)
CHAINS_ON_GREYS = (0.82, 0.02)


class ExactSearch:
    def __init__(self, whole: TrainingSet, image: Candidate) -> None:
        self.whole, self.kind = whole, image.kind
        scenes = reduced(whole.scenes, 4 * CHAIN_PIXELS, may_shrink=False)
        self.beam = ResultBeam(TrainingSet(scenes, whole.seed))
        richest = max(whole.scenes, key=lambda scene: min(scene.marks.pixels.totals) / scene.size)
        start = moves.LUMINANCE(image) if image.kind is Kind.COLOUR else image
        self.chains = Chains(self._alone(richest), start)

    def _alone(self, scene: Scene) -> TrainingSet:
        return TrainingSet(reduced([scene], CHAIN_PIXELS, may_shrink=False), self.whole.seed)

    def run(self, on_turn: Callable[[], None]) -> None:
        """Until the budget stops it, or a chain fits."""
        beam = self.beam
        while not beam.perfect and self.chains.expand():
            for best in beam.add(self.chains.leaders())[:1]:
                if best.fit > NEARLY_EXACT and beam.mark("tuned", best.candidate):
                    tuned(beam, tuned(beam, best, hyper.RATIOS[1]), hyper.RATIOS[2])
                if self.chains.exact and not beam.perfect and beam.mark("moved", best.candidate):
                    pairs = zip(beam.training.scenes, beam.training.values(best.candidate), strict=True)
                    worst, _ = min(pairs, key=lambda pair: pair[0].marks.fit(pair[1]))
                    self.chains = self.chains.moved(self._alone(worst))
            on_turn()

    def finalists(self) -> list[Candidate]:
        best = self.beam.best
        return [centred(self.beam, best)] if best and self.beam.perfect else self.beam.front()[:1]

    def keeps_up_with(self, score: float) -> bool:
        """Whether a plain chain does about as well as the free searches, and well enough to go on."""
        least, lead = CHAINS_ON_MASKS if self.kind is Kind.MASK else CHAINS_ON_GREYS
        return score > least and self.beam.best is not None and self.beam.best.fit > score - lead
