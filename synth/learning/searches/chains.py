"""Short chains of elementary moves, for marks that such a chain gives exactly.

The way to an exact fit often leads through steps that fit worse, so it takes far more trials than a beam
can afford. A chain runs on one small example, straight on the operators, at a tenth of the cost.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cache, lru_cache
from heapq import heappop, heappush
from itertools import cycle

import numpy as np

from dsl.core import Apply
from dsl.interpreter import fixed_value
from primitives.catalogue.kinds import Array, Kind
from synth.learning import hyperparameters as hyper
from synth.learning.scoring.training import TrainingSet
from synth.probes.limits import best_limits
from synth.search import moves
from synth.search.candidate import Candidate, Move, Parameter, Setting, input_of
from synth.search.likeness import fingerprint

LONGEST_CHAIN = 5  # links, the threshold among them
TRIALS_TO_A_CANDIDATE = 10  # for a budget in candidates
LINK_PRICE = 1.12  # a factor of the error
SAME_CHAIN = 1.5  # and one for each like chain that was expanded
TURNS = (5, 1, 3, 2, 4, 1, 2, 1, 3)  # the most operators at each turn, or long chains would crowd out short
NUDGES = (0.002, 0.006, 0.02, 0.06, 0.15, 0.3)  # of the share under a level, which may be near or far off
CHAIN_LEADERS = 3  # so many run on all the examples
_BINS = 1024
_LEVEL = moves.move(
    Kind.MASK, "found", "threshold(x, t)", Parameter("t"), weight=1 + hyper.FIXED_LEVEL_WEIGHT
)
# Within the search a level is the share of the pixels under it, which stays apt when a link is changed.
_SHARE = moves.move(Kind.MASK, "found", "threshold(x, share)", Parameter("share"))


class Chains:
    """A best-first search, in which a chain's neighbours differ from it by one link."""

    def __init__(self, training: TrainingSet, start: Candidate) -> None:
        """The training set has one scene, and `start` is its mask or its grey image."""
        self.training, self.start = training, start
        self.marks = training.scenes[0].marks.pixels
        self.exact = False  # whether a chain has fitted
        self._tried: set[Candidate] = set()
        self._leaders: list[tuple[float, int, Candidate]] = []
        self._losses: dict[Hashable, float] = {}  # by output
        self._waiting: dict[int, list[tuple[float, int, int, Candidate]]] = defaultdict(list)  # by length
        self._turns = cycle(TURNS)
        self._expanded: Counter[bytes] = Counter()
        self._value = lru_cache(maxsize=600)(self._computed)
        self._first = [start]
        if start.kind is Kind.GREY:
            self._first = [moves.THRESHOLD(start, 1), moves.OTSU(start), _SHARE(start, 0.75)]

    def moved(self, training: TrainingSet) -> "Chains":
        """A search on another example, which starts from the best chain on this one."""
        other, best = Chains(training, self.start), self.leaders()[0]
        other._first.insert(
            0, best.replaced({p: other._at_its_share(p) for p in best.parts if p.move is _LEVEL})
        )
        return other

    def leaders(self) -> list[Candidate]:
        """With plain levels in the place of shares."""
        return [
            chain.replaced({part: self._at_its_level(part) for part in chain.parts if part.move is _SHARE})
            for *_, chain in self._leaders
        ]

    def expand(self) -> bool:
        """Try the neighbours of the most promising chain. False if there is none."""
        if (chain := self._first.pop(0) if self._first else self._next()) is None:
            return False
        fresh = [each for each in dict.fromkeys([chain, *self._neighbours(chain)]) if each not in self._tried]
        for each in fresh:
            self.training.budget.check()
            self._try(each)
        self.training.budget.count(len(fresh) // TRIALS_TO_A_CANDIDATE + 1)
        return True

    def _try(self, chain: Candidate) -> None:
        found = self._value(chain)
        fit, is_automatic = self.marks.fit(found), any(part.move is moves.OTSU for part in chain.parts)
        length = self._length(chain)
        loss = (2 - fit - hyper.PERFECT) * LINK_PRICE ** (length - 0.5 if is_automatic else length)
        self._tried.add(chain)
        self._leaders = sorted([*self._leaders, (loss, len(self._tried), chain)])[:CHAIN_LEADERS]
        self.exact |= fit >= hyper.PERFECT
        if loss < self._losses.get(output := (fingerprint([found]), is_automatic), np.inf):
            self._losses[output] = loss
            heappush(self._waiting[length], (loss, len(self._tried), 0, chain))

    def _length(self, chain: Candidate) -> int:
        return len(chain.parts) - len(self.start.parts)

    def _next(self) -> Candidate | None:
        """The best of at most some length: long chains that nearly fit would crowd out the short ones."""
        longest = next(self._turns) + (self.start.kind is Kind.GREY)
        while queues := {length: queue for length, queue in self._waiting.items() if queue}:
            short = [queue for length, queue in queues.items() if length <= longest]
            queue = min(short or queues.values(), key=lambda queue: queue[0][:2])
            loss, order, charged, chain = heappop(queue)
            like = self._expanded[chain.shape]
            if like == charged:
                self._expanded[chain.shape] += 1
                return chain
            heappush(queue, (loss * SAME_CHAIN ** (like - charged), order, like, chain))
        return None

    def _neighbours(self, chain: Candidate) -> Iterator[Candidate]:
        may_grow = self._length(chain) < LONGEST_CHAIN
        masks = [part for part in chain.parts if part.kind is Kind.MASK]
        if self.start.kind is Kind.GREY:
            yield from _edited(chain, Kind.GREY, may_grow=may_grow)
            cut, *later = masks
            grey, share = cut.operands[0], float(self._at_its_share(cut).settings[0])
            shares = (round(share + sign * nudge, 4) for nudge in NUDGES for sign in (1, -1))
            cuts = [*(_SHARE(grey, other) for other in shares if 0 < other < 1), moves.OTSU(grey)]
            yield from (chain.replaced({cut: other}) for other in cuts)
            # What is increasing gives the same before the cut, where its level needs no guessing.
            if all(link.move.text in moves.GREY_TWINS for link in later):
                for link in later:
                    grey = moves.GREY_TWINS[link.move.text](grey, *link.settings)
                yield moves.THRESHOLD(grey, 1)
            chain = chain.replaced({cut: self._at_its_share(cut)}) if cut.move.is_fitted else chain
        yield from _edited(chain, Kind.MASK, may_grow=may_grow)

    def _at_its_share(self, cut: Candidate) -> Candidate:
        under = round(1 - float(self._value(cut).mean()), 4)
        return cut if cut.move is _SHARE else _SHARE(*cut.operands, min(max(under, 1e-4), 0.9999))

    def _at_its_level(self, cut: Candidate) -> Candidate:
        level = _level(self._value(cut.operands[0]), float(cut.settings[0]))
        return _LEVEL(*cut.operands, float(f"{level:.5g}"))

    def _computed(self, chain: Candidate) -> Array:
        if chain == self.start:
            return self.training.values(chain)[0]
        operand = self._value(chain.operands[0])
        if chain.move is _SHARE:
            return operand > _level(operand, float(chain.settings[0]))
        if chain.move.is_fitted:
            return self._best_threshold(operand)
        return _operator(chain.move, chain.operands[0].kind, chain.settings)(operand)

    def _best_threshold(self, grey: Array) -> Array:
        if grey.dtype != np.uint8:
            grey = ((grey - grey.min()) * ((_BINS - 1) / (float(np.ptp(grey)) or 1))).astype(np.uint16)
        wanted = np.bincount(grey[self.marks.wanted], minlength=_BINS)
        tallies = np.array([wanted, np.bincount(grey.ravel(), minlength=_BINS) - wanted])
        limits = best_limits(np.arange(_BINS), tallies, self.marks.fit_of, room=0)
        assert limits is not None
        bright, dark = limits
        return grey > bright.low if bright.gain >= dark.gain else grey < dark.high


def _edited(chain: Candidate, kind: Kind, *, may_grow: bool) -> Iterator[Candidate]:
    """With a link of that type added, changed, turned, left out, or swapped with the one before."""
    for part in reversed(chain.parts):
        steps = _links(part) if part.kind is kind and may_grow else []
        if part.move in moves.ELEMENTARY[kind]:
            [before] = part.operands
            steps += [before, *_links(before)]
            for ratio in (1.02, 1.1, 1.3) if part.settings else ():
                steps += [
                    part.move(before, s) for s in part.move.parameters[0].turned(part.settings[0], ratio)
                ]
            if before.move in moves.ELEMENTARY[kind]:
                steps.append(before.move(part.move(*before.operands, *part.settings), *before.settings))
        yield from (chain.replaced({part: step}) for step in steps)


def _links(operand: Candidate) -> list[Candidate]:
    return [Candidate(link.move, (operand,), link.settings) for link in _first_links(operand.kind)]


@cache
def _first_links(kind: Kind) -> list[Candidate]:
    return list(moves.Sizes().tries(moves.ELEMENTARY[kind], input_of(kind)))


@lru_cache(maxsize=1000)
def _operator(move: Move, kind: Kind, settings: tuple[Setting, ...]) -> Callable[[Array], Array]:
    node = move(input_of(kind), *settings).node
    assert isinstance(node, Apply)
    function, fixed = node.function, [fixed_value(argument) for argument in node.arguments[1:]]
    return lambda x: function(x, *fixed)


def _level(grey: Array, share: float) -> float:
    place = int(share * (grey.size - 1))
    if grey.dtype == np.uint8:
        return float(np.bincount(grey.ravel()).cumsum().searchsorted(place))
    return float(np.partition(grey, place, axis=None)[place])
