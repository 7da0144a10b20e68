"""The neighbours of a candidate: with a step more, a step fewer, another step, or other numbers."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

from primitives.catalogue.kinds import Kind
from synth.learning import hyperparameters as hyper
from synth.learning.scoring.beams import Beam, Scored
from synth.search import moves
from synth.search.candidate import Candidate, Setting
from synth.search.moves import Sizes

MOST_SWEEPS = 6  # so that one candidate's tuning cannot take the whole budget
MOST_NUDGES = 40
# Fitted numbers rest on these.
LEFT_ALONE = (*moves.NORMALISATIONS, *moves.CUES, moves.NEGATED, moves.TONE, moves.EDGES, moves.CRESTS)
Turn = tuple[int, int, Setting]  # the place of a part, that of a parameter in it, and its setting


def removals(candidate: Candidate) -> Iterator[Candidate]:
    for part in candidate.parts:
        for operand in part.operands:
            if operand.kind is part.kind and operand.move not in moves.CUES:
                yield candidate.replaced({part: operand})
        if isinstance(part.move, moves.WeightedSum) and len(terms := part.operands) > 2:
            signs = part.move.signs
            for n in range(len(signs)):
                fewer = moves.weighted_sum(signs[:n] + signs[n + 1 :], part.name)
                others = (*terms[: n + 1], *terms[n + 2 :], *part.settings[:n], *part.settings[n + 1 :])
                yield candidate.replaced({part: fewer(*others)})
        if part.kind is Kind.LABELS and part.operands and part.operands[0].kind is Kind.MASK:
            yield candidate.replaced({part: moves.LABEL(part.operands[0])})


def revisions(candidate: Candidate, sizes: Sizes) -> Iterator[tuple[Hashable, Candidate, Candidate]]:
    """Each step that could go after a part or take its place: what kind of edit it is, the part, the step."""
    for part in reversed(candidate.parts):
        if part.kind not in moves.COMMON or part.move in LEFT_ALONE:
            continue
        options = [*moves.COMMON[part.kind], *moves.RARE[part.kind]]
        for made in sizes.tries(options, part):
            yield ("after", part.move.text, made.move.text, made.settings), part, made
        if len(part.operands) == 1 and part.operands[0].kind is part.kind:
            for made in sizes.tries(options, part.operands[0]):
                yield ("for", part.move.text, made.move.text, made.settings), part, made
                if len(part.settings) == 1 and _parameter_names(made) == _parameter_names(part):
                    alike = made.with_setting(0, part.settings[0])
                    yield ("for", part.move.text, made.move.text, "alike"), part, alike


def _parameter_names(candidate: Candidate) -> list[str]:
    return [parameter.name for parameter in candidate.move.parameters]


def unscaled(relief: Candidate) -> Candidate:
    return relief.operands[0] if relief.move in moves.NORMALISATIONS else relief


def rescalings(candidate: Candidate) -> Iterator[Candidate]:
    """The same, with a cut made on another scale or at Otsu's level, which carries over best."""
    for part in candidate.parts:
        if part.move.is_fitted:
            raw = unscaled(relief := part.operands[0])
            scales = [raw, *(scaling(raw) for scaling in moves.NORMALISATIONS)]
            yield from (candidate.replaced({relief: other}) for other in scales)
            yield from (candidate.replaced({part: cut(raw)}) for cut in (moves.OTSU, moves.DARK_OTSU))
        elif part.move in (*moves.THRESHOLDS, moves.DARK_OTSU):
            raw = part.operands[0]
            yield from (
                candidate.replaced({part: moves.THRESHOLD(x, 1)}) for x in (raw, moves.BY_PHASES(raw))
            )


def on_other_planes(candidate: Candidate, planes: Sequence[Candidate]) -> Iterator[Candidate]:
    """The same steps on another plane of the image, either way up."""
    for old in [part for part in candidate.parts if part in planes][-1:]:
        for new in (plane for plane in planes if plane != old):
            yield from (candidate.replaced({old: x}) for x in (new, moves.NEGATED(new)))


def turned(candidate: Candidate, turns: Iterable[Turn]) -> Candidate:
    made: dict[Candidate, Candidate] = {}
    changes = {(place, parameter): setting for place, parameter, setting in turns}
    for place, part in enumerate(candidate.parts):
        settings = tuple(changes.get((place, parameter), old) for parameter, old in enumerate(part.settings))
        operands = tuple(made[operand] for operand in part.operands)
        same = (operands, settings) == (part.operands, part.settings)
        made[part] = part if same else Candidate(part.move, operands, settings)
    return made[candidate]


def centred(beam: Beam, best: Scored) -> Candidate:
    """With each area in the middle of the range that gives the same results, which is safest elsewhere."""
    candidate, finest = best.candidate, hyper.RATIOS[-1]

    def end(place: int, index: int, ratio: float) -> float:
        part = candidate.parts[place]
        value, snapped = float(part.settings[index]), part.parameters[index].snapped
        for _ in range(MOST_NUDGES):
            found = beam.add([turned(candidate, [(place, index, snapped(value * ratio))])])
            if not found or found[0].outputs != best.outputs:
                break
            value *= ratio
        return value

    for place, part in enumerate(best.candidate.parts):
        for index, parameter in enumerate(part.parameters):
            if parameter.power == 2:
                middle = (end(place, index, finest) * end(place, index, 1 / finest)) ** 0.5
                candidate = turned(candidate, [(place, index, parameter.snapped(middle))])
    return candidate


def tuned(beam: Beam, start: Scored, ratio: float, *, may_remove: bool = True) -> Scored:
    """Turn every parameter both ways and drop every step in turn, then follow up what helped."""
    best = start
    live: set[tuple[int, int]] | None = None  # after the first sweep, the parameters that moved
    for _ in range(MOST_SWEEPS):
        candidate = best.candidate
        trials = {
            turned(candidate, [(place, index, setting)]): (place, index, setting)
            for place, part in reversed(list(enumerate(candidate.parts)))
            for index, parameter in enumerate(part.parameters)
            if live is None or (place, index) in live
            for setting in parameter.turned(part.settings[index], ratio)
        }
        shorter = removals(candidate) if may_remove and live is None else ()
        better = [scored for scored in beam.add([*trials, *shorter]) if scored.loss < best.loss]
        if not better:
            break
        turns = [trials[scored.candidate] for scored in reversed(better) if scored.candidate in trials]
        best = min([better[0], *beam.add([turned(candidate, turns)])], key=lambda scored: scored.loss)
        live = {turn[:2] for turn in turns} if len(best.candidate.parts) == len(candidate.parts) else None
    return best
