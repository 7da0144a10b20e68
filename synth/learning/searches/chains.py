"""Short chains of elementary operators, for marks that such a chain gives exactly.

The way to an exact fit often leads through steps that fit worse, so it takes far more trials than the main
search can afford. A chain runs on one small example, straight on the operators, at a tenth of the cost.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cache, lru_cache
from heapq import heappop, heappush
from itertools import cycle
from typing import NamedTuple
from zlib import crc32

import numpy as np

from dsl.core import Apply
from dsl.interpreter import fixed_value
from primitives.catalogue.kinds import Array, Kind
from primitives.segmentation.thresholds import threshold
from synth.learning import hyperparameters as hyper
from synth.learning.candidates import moves
from synth.learning.candidates.candidate import Candidate, Move, Parameter, Setting
from synth.learning.scoring.training import TrainingSet

_BINS = 1024
_LEVEL = moves.move(
    Kind.MASK, "found", "threshold(x, t)", Parameter("t"), weight=1 + hyper.FIXED_LEVEL_WEIGHT
)

Link = tuple[Move, tuple[Setting, ...]]
Links = tuple[Link, ...]


class Chain(NamedTuple):
    greys: Links
    cut: float | str  # the share of the pixels under the level, "otsu", "best", or "" if the image is a mask
    masks: Links

    @property
    def length(self) -> int:
        return len(self.greys) + bool(self.cut) + len(self.masks)

    @property
    def shape(self) -> Hashable:
        return tuple(move for move, _ in (*self.greys, *self.masks)), len(self.greys)


@cache
def _links(kind: Kind) -> list[Link]:
    """In the order of their ranks."""
    image = moves.source(kind)
    return [(move, made.settings) for move in moves.ELEMENTARY[kind] for made in move.tries([image], (), 1)]


def _edited(links: Links, kind: Kind, *, may_grow: bool) -> Iterator[Links]:
    for place in reversed(range(len(links) + 1)):
        before, after = links[:place], links[place:]
        for move, settings in after[:1]:
            yield before + after[1:]
            yield before + after[1:2] + after[:1] + after[2:]
            for ratio in (1.02, 1.1, 1.3) if settings else ():
                turned = move.parameters[0].turned(settings[0], ratio)
                yield from ((*before, (move, (setting,)), *after[1:]) for setting in turned)
        for link in _links(kind):
            if may_grow:
                yield (*before, link, *after)
            if after:
                yield (*before, link, *after[1:])


class Chains:
    """A best-first search, in which a chain's neighbours differ from it by one link."""

    def __init__(self, training: TrainingSet, start: Candidate) -> None:
        """The training set has one scene, and `start` is its mask or its grey image."""
        self.training, self.start = training, start
        self.marks = training.scenes[0].evidence.pixels
        self.exact = False  # whether a chain has fitted
        self._tried: set[Chain] = set()
        self._leaders: list[tuple[float, int, Chain]] = []
        self._losses: dict[Hashable, float] = {}  # by output
        self._waiting: dict[int, list[tuple[float, int, int, Chain]]] = defaultdict(list)  # by length
        self._turns = cycle(hyper.TURNS)
        self._expanded: Counter[Hashable] = Counter()
        self._operator = cache(self._bound)
        self._value = lru_cache(maxsize=600)(self._computed)
        cuts: list[float | str] = ["best", "otsu", 0.75] if start.kind is Kind.GREY else [""]
        self._first = [Chain((), cut, ()) for cut in cuts]

    def moved(self, training: TrainingSet) -> "Chains":
        """A search on another example, which starts from the best chain on this one."""
        other = Chains(training, self.start)
        best = self._leaders[0][2]
        if isinstance(best.cut, float):
            here, there = (each._value(Chain(best.greys, "", ())) for each in (self, other))
            best = best._replace(cut=min(float((there <= _level(here, best.cut)).mean()), 0.9999))
        other._first.insert(0, best)
        return other

    def leaders(self) -> list[Candidate]:
        return [self._candidate(chain) for *_, chain in self._leaders]

    def expand(self) -> bool:
        """Try the neighbours of the most promising chain. False if there is none."""
        if (chain := self._first.pop(0) if self._first else self._next()) is None:
            return False
        fresh = [each for each in dict.fromkeys([chain, *self._neighbours(chain)]) if each not in self._tried]
        for each in fresh:
            self.training.budget.check()
            found = self._value(each)
            fit = self.marks.fit(found)
            output, loss = (crc32(np.packbits(found).data), each.cut == "otsu"), _loss(each, fit)
            self._tried.add(each)
            self._leaders = sorted([*self._leaders, (loss, len(self._tried), each)])[: hyper.CHAIN_LEADERS]
            self.exact |= fit >= hyper.PERFECT
            if loss < self._losses.get(output, np.inf):
                self._losses[output] = loss
                heappush(self._waiting[each.length], (loss, len(self._tried), 0, each))
        self.training.budget.scored += len(fresh) // hyper.TRIALS_TO_A_CANDIDATE + 1
        return True

    def _next(self) -> Chain | None:
        """The best of at most some length: long chains that nearly fit would crowd out the short ones."""
        longest = next(self._turns)
        while queues := [queue for queue in self._waiting.values() if queue]:
            short = [queue for queue in queues if queue[0][3].length <= longest + bool(queue[0][3].cut)]
            queue = min(short or queues, key=lambda queue: queue[0][:2])
            loss, order, charged, chain = heappop(queue)
            like = self._expanded[chain.shape]
            if like == charged:
                self._expanded[chain.shape] += 1
                return chain
            heappush(queue, (loss * hyper.SAME_CHAIN ** (like - charged), order, like, chain))
        return None

    def _neighbours(self, chain: Chain) -> Iterator[Chain]:
        greys, cut, masks = chain
        may_grow = chain.length < hyper.LONGEST_CHAIN
        if cut:
            yield from (Chain(other, cut, masks) for other in _edited(greys, Kind.GREY, may_grow=may_grow))
            share = cut if isinstance(cut, float) else 1 - float(self._value(Chain(greys, cut, ())).mean())
            levels = [round(share + sign * nudge, 4) for nudge in hyper.NUDGES for sign in (1, -1)]
            yield from (Chain(greys, other, masks) for other in levels if 0 < other < 1)
            yield Chain(greys, "otsu", masks)
            # What is increasing gives the same before the cut, where its level needs no guessing.
            if all(move.text in moves.GREY_TWINS for move, _ in masks):
                yield Chain((*greys, *((moves.GREY_TWINS[m.text], s) for m, s in masks)), "best", ())
            cut = min(max(round(share, 4), 1e-4), 0.9999) if cut == "best" else cut
        yield from (Chain(greys, cut, other) for other in _edited(masks, Kind.MASK, may_grow=may_grow))

    def _bound(self, link: Link) -> Callable[[Array], Array]:
        move, settings = link
        alone = move(moves.source(move.gives), *settings)
        node = TrainingSet(self.training.scenes, self.training.workers).step(alone).node
        assert isinstance(node, Apply)
        function, fixed = node.function, [fixed_value(argument) for argument in node.arguments[1:]]
        return lambda x: function(x, *fixed)

    def _computed(self, chain: Chain) -> Array:
        greys, cut, masks = chain
        if masks:
            return self._operator(masks[-1])(self._value(Chain(greys, cut, masks[:-1])))
        if not cut and not greys:
            return self.training.values(self.start)[0]
        if not cut:
            return self._operator(greys[-1])(self._value(Chain(greys[:-1], "", ())))
        grey = self._value(Chain(greys, "", ()))
        if cut == "best":
            return self._best_threshold(grey)
        return threshold(grey, "otsu") if isinstance(cut, str) else grey > _level(grey, cut)

    def _best_threshold(self, grey: Array) -> Array:
        if grey.dtype != np.uint8:
            grey = ((grey - grey.min()) * ((_BINS - 1) / (float(np.ptp(grey)) or 1))).astype(np.uint16)
        wanted, everywhere = (
            np.bincount(x, minlength=_BINS) for x in (grey[self.marks.wanted], grey.ravel())
        )
        under = np.array([wanted, everywhere - wanted]).cumsum(axis=1)
        bright, dark = self.marks.fit_of(under[:, -1:] - under), self.marks.fit_of(under)
        return grey > int(bright.argmax()) if bright.max() >= dark.max() else grey <= int(dark.argmax())

    def _candidate(self, chain: Chain) -> Candidate:
        candidate = self.start
        for move, settings in chain.greys:
            candidate = move(candidate, *settings)
        if isinstance(chain.cut, float):
            level = _level(self._value(Chain(chain.greys, "", ())), chain.cut)
            candidate = _LEVEL(candidate, float(f"{level:.5g}"))
        elif chain.cut:
            candidate = (
                moves.THRESHOLD(candidate, 1)
                if chain.cut == "best"
                else moves.AUTOMATIC_THRESHOLDS[0](candidate, "otsu")
            )
        for move, settings in chain.masks:
            candidate = move(candidate, *settings)
        return candidate


def _level(grey: Array, share: float) -> float:
    place = int(share * (grey.size - 1))
    if grey.dtype == np.uint8:
        return float(np.bincount(grey.ravel()).cumsum().searchsorted(place))
    return float(np.partition(grey, place, axis=None)[place])


def _loss(chain: Chain, fit: float) -> float:
    return (1 - fit + (1 - hyper.PERFECT)) * hyper.LINK_PRICE ** (chain.length - 0.5 * (chain.cut == "otsu"))
