"""The table of moves: the statements that a search may write of its own accord, by the type that they take.

Growth extends every promising candidate by the `COMMON` moves, and the best ones by the `RARE` ones too.
Rules draw on the `FAMILIES`, and so do corrections. A new way to split objects is one more entry of `SPLITS`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any, get_args

from dsl.parser import parse_expression
from dsl.syntax import Name, walk
from primitives.catalogue.declaration import Law
from primitives.catalogue.kinds import Kind
from primitives.catalogue.ranks import catalogue
from primitives.pixels.colour import Hue
from synth.search.candidate import OPERANDS, Candidate, Move, Parameter, Setting

GREY, MASK, LABELS = Kind.GREY, Kind.MASK, Kind.LABELS
HALF_WIDTH = 0.345  # of a diameter: the depth that nine tenths of a disk's pixels stay under


@dataclass(frozen=True)
class Sizes:
    """What the first settings of a move are measured in: the objects' half-widths, and the view's pixels."""

    widths: Sequence[float] = ()
    zoom: int = 1

    def tries(self, options: Iterable[Move], *operands: Candidate) -> Iterator[Candidate]:
        """Each move that these operands suffice for, at each of its first settings."""
        for move in options:
            is_idle = move is operands[0].move and Law.IDEMPOTENT in move.laws  # tuning covers that
            if len(move.operands) <= len(operands) and not is_idle:
                for settings in product(*map(self._first_settings, move.parameters)):
                    yield Candidate(move, operands[: len(move.operands)], settings)

    def _first_settings(self, parameter: Parameter) -> list[Setting]:
        unit = self.zoom**parameter.power
        found = [s if isinstance(s, str) else parameter.snapped(s * unit) for s in parameter.starts]
        least, most = (end * unit for end in parameter.start_range)
        for times, width in product(parameter.widths, self.widths):
            size = min(max((times * width) ** parameter.power, least), most)
            value = parameter.snapped(float(f"{size:.2g}"))
            if not any(0.7 < value / float(other) < 1.4 for other in found):
                found.append(value)
        return found


def move(gives: Kind, name: str | None, text: str, *parameters: Parameter, **traits: Any) -> Move:
    """Its operands are `x`, `y` and `z`. Its comment, if none is given, is the effect of its operator."""
    expression = parse_expression(text)
    names = {part.name for part in walk(expression) if isinstance(part, Name)}
    made = Move(name, expression, gives, parameters, tuple(x for x in OPERANDS if x in names), **traits)
    if made.comment or not made.operators:
        return made
    return replace(made, comment=catalogue()[made.operators[0]].facts.effect.partition(", and")[0])


def radius(*starts: float, name: str = "r", high: float = 40, **others: Any) -> Parameter:
    return Parameter(name, starts, power=1, grain=1, low=1, high=high, **others)


def side(*starts: float, widths: tuple[float, ...] = (), high: float = 601) -> Parameter:
    return Parameter("n", starts, widths, power=1, grain=2, low=3, high=high)


def sigma(*starts: float, high: float = 100, **others: Any) -> Parameter:
    return Parameter("s", starts, power=1, low=0.5, high=high, **others)


def pixels(*starts: float, widths: tuple[float, ...] = ()) -> Parameter:
    return Parameter("a", starts, widths, power=2, grain=1, low=2)


def share(*starts: float, high: float = 1) -> Parameter:
    return Parameter("k", starts, low=0.01, high=high)


def word(*words: str) -> Parameter:
    return Parameter("w", words, words=words)


def _ranked(*moves: Move) -> list[Move]:
    return sorted(moves, key=lambda each: each.rank)


def _by_other_elements(kind: Kind) -> list[Move]:
    names = {"dilation": "grown", "erosion": "shrunk", "opening": "opened", "closing": "closed"}
    angle = Parameter("t", (0, 45, 90, 135), grain=1, low=0, high=179)
    elements = {"square(n)": [side(3, 7)], "diamond(r)": [radius(3)], "line(n, t)": [side(9), angle]}
    return [
        move(kind, name, f"{operator}(x, {element})", *parameters)
        for operator, name in names.items()
        for element, parameters in elements.items()
    ]


# From colour to grey. A program that reads the luminance alone takes grey images too, so that comes free.
LUMINANCE = move(GREY, "grey", "luminance(x)", weight=0)
CHANNEL = move(GREY, "plane", "channel(x, w)", word("green", "red", "blue"), weight=0.5)
PLANES = [
    move(GREY, "vivid", "chroma(x)"),
    move(GREY, "stained", "stain(x, w)", word("haematoxylin", "eosin", "dab")),
    move(GREY, "tinted", "colour_excess(x, w)", word(*get_args(Hue))),
]
COLOUR_DISTANCE = move(
    GREY,
    "unlike",
    "colour_distance(x, r, g, b)",
    *(Parameter(c, grain=1, low=0, high=255) for c in "rgb"),
    weight=2,
)

COLOUR_MIX = move(GREY, "mixed", "colour_mix(x, r, g, b)", *map(Parameter, "rgb"), weight=1.5)


# From several grey images to one.
@dataclass(frozen=True, eq=False)
class WeightedSum(Move):
    signs: str = ""  # of its terms after the first


@cache
def weighted_sum(signs: str, name: str | None = "mixed") -> WeightedSum:
    """The first grey image, and one more for each sign."""
    names = tuple(f"x{number}" for number in range(len(signs) + 1))
    terms = "".join(f" {sign} k{x} * {x}" for sign, x in zip(signs, names[1:], strict=True))
    weights = tuple(Parameter(f"k{x}", low=0) for x in names[1:])
    comment = "weighs the cues, as a regression on the marks found"
    expression = parse_expression(names[0] + terms)
    return WeightedSum(name, expression, GREY, weights, names, comment, 0.7 + 0.6 * len(signs), signs=signs)


RATIO = move(GREY, "ratio", "x / y", comment="a ratio, which the strength of the light does not change")
NEGATED = move(GREY, None, "-x", weight=0)

BLUR = move(GREY, "smooth", "gaussian(x, s)", sigma(0.8, 2, widths=(0.35,)))
_WIDE = radius(widths=(1.7, 4), high=16)  # a wider disk is slow, and a square does as well
LEVELLING = [
    move(GREY, "flat", "white_top_hat(x, disk(r))", _WIDE, tone=1, levels=True),
    move(GREY, "flat", "black_top_hat(x, disk(r))", _WIDE, tone=-1, levels=True),
    move(GREY, "flat", "white_top_hat(x, square(n))", side(widths=(7,)), tone=1, levels=True),
    move(GREY, "flat", "black_top_hat(x, square(n))", side(widths=(7,)), tone=-1, levels=True),
    move(
        GREY, "flat", "x / closing(x, square(n))", side(widths=(6,)), tone=-1, levels=True,
        comment="dark details, as a share of the light around them",
    ),
    move(GREY, "flat", "x - gaussian(x, s)", sigma(widths=(3,)), levels=True, comment="levels the light"),
]  # fmt: skip
TEXTURE = move(
    GREY, "rough", "gaussian(gradient(x, disk(1)), s)", sigma(widths=(0.3,)), levels=True,
    comment="how rough the texture is",
)  # fmt: skip

# Scales on which a level carries over to other images. The later ones are charged for,
# since they move with the amount of objects, or with the image's extremes.
BY_PHASES = move(GREY, "scaled", "normalise_phases(x)", weight=0.2)
BY_SPREAD = move(GREY, "scaled", "standardise(x)", weight=0.7)
BY_EXTREMES = move(GREY, "scaled", "normalise(x, 0.2)", comment="stretches the grey levels from 0 to 1")
NORMALISATIONS = [BY_PHASES, BY_SPREAD, BY_EXTREMES]

# From grey to mask. The marks set this level anew whenever the grey image changes. So its parameter is
# the odds of a pixel being kept, over those at the level that fits best.
THRESHOLD = move(MASK, "found", "x > t", Parameter("t", (1,), low=0.001, high=1000), cuts=0, is_fitted=True)
OTSU = move(MASK, "found", "threshold(x, otsu)", weight=0.5, comment="parts the histogram in two")
DARK_OTSU = move(MASK, "found", "~threshold(x, otsu)", weight=0.5, comment="keeps what is dark")
# Levels that each image sets for itself. Li's is left out, since it leaps about on levelled images.
_EVEN_GROUND = parse_expression(
    "area_fraction(threshold(x, triangle)) < 0.5 and level(x, triangle) < level(x, otsu)"
)
THRESHOLDS = [
    OTSU,
    move(MASK, "found", "x > level_within(x, ~threshold(x, otsu))", comment="takes in the faint objects"),
    move(
        MASK, "found", "threshold(x, triangle)", weight=0.5, when=_EVEN_GROUND,
        comment="at the foot of the ground's peak",
    ),
    move(MASK, "found", "x > level_within(x, threshold(x, otsu))", comment="the strongest of three phases"),
    move(
        MASK, "found", "half_height(x, level(x, triangle), n)", side(13), weight=1.5, when=_EVEN_GROUND,
        comment="each object at half its own height",
    ),
]  # fmt: skip
PEAKS = [move(MASK, "peaks", "regional_maxima(x)"), move(MASK, "basins", "regional_minima(x)")]
HYSTERESIS = move(
    MASK, "sure", "reconstruct(y, under=x)", weight=0.1, selects=True,
    comment="keeps the pieces that are marked",
)  # fmt: skip
COMPLEMENT = move(MASK, "inverse", "~x", weight=0.5, comment="swaps the objects and the background")
FILL = move(MASK, "solid", "fill_holes(x)", weight=0.5)
# The same, before objects are cut apart. There it earns its place on other images, so it is paid to stay.
SAFEGUARD = replace(FILL, weight=-0.5)
TO_MASK = move(MASK, "objects", "to_mask(x)", weight=0)
SNAP = move(
    MASK, "snapped", "up_to_edges(erosion(x, disk(r)), ~dilation(x, disk(r)), y)", radius(2, widths=(0.3,)),
    weight=2, comment="moves the outlines to the nearest edges",
)  # fmt: skip
SIDES = move(
    MASK, "found", "bright_sides(x, s, k, a)", sigma(widths=(0.2,)), share(1, 1.5, high=10),
    pixels(widths=(0.25, 0.45)), weight=2, comment="what lies on the bright side of edges",
)  # fmt: skip

# From a mask to grey.
DISTANCE = move(GREY, "depth", "distance(x)", weight=0.5)
RELIEFS = [DISTANCE, move(GREY, "away", "distance_to(x)"), BLUR]

# From a mask to labels. `y` is a grey image in which the objects are bright.
LABEL = move(LABELS, "objects", "label(x)", weight=0)
_ROUGHNESS = sigma(widths=(0.145,), start_range=(0.7, 3))
_CLUMPS = parse_expression("least(convexity(x)) < 0.9")
AT_NECKS = move(
    LABELS, "pieces", "cut_at_necks(x, k, s)", share(0.8, 0.97), _ROUGHNESS, weight=1.5,
    comment="cuts the clumps where they narrow",
)  # fmt: skip
SPLITS = [
    AT_NECKS,
    move(
        LABELS, "pieces", "cut_at_valleys(x, y, s, k)", sigma(widths=(0.35,), start_range=(0.8, 8)),
        share(0.06), weight=1.5, when=_CLUMPS, comment="gives each dome an object of its own",
    ),
]  # fmt: skip
# Growth also floods from the peaks of several reliefs `y`, among which only marks can choose.
AT_SADDLES = move(
    LABELS, "pieces", "cut_at_saddles(x, y, s)", sigma(widths=(2.9,), start_range=(12, 80), high=400),
    weight=1.5, comment="cuts the clumps where they narrow and fade",
)  # fmt: skip
FLOOD_PEAKS = move(
    LABELS, "pieces", "watershed(-y, x & (y >= dilation(y, disk(r))), within=x)", radius(widths=(0.8,)),
    comment="gives each peak an object of its own",
)  # fmt: skip
FLOOD_DOMES = move(
    LABELS, "pieces", "watershed(-y, h_maxima(y, h), within=x)", Parameter("h", (0.5,), (0.12,), 1, low=0.05),
    comment="gives each swelling an object of its own",
)  # fmt: skip
GROW = move(LABELS, "grown", "grow(x, r)", radius(1, widths=(0.4,)))
SHRINK = move(LABELS, "shrunk", "shrink(x, r)", radius(1))
FLOOD_MASK = move(LABELS, "filled", "watershed(y, x, within=z)", comment="takes the outlines of the mask")
# Networks. `y` is high on the walls, and a watershed closes their gaps.
BASINS = move(
    LABELS, "cells", "basins_over(x, k)", share(0.05, 0.12, 0.25), comment="the cells between the walls"
)
FLOOD_ALL = move(
    LABELS, "cells", "watershed(y, x)", comment="grows the cells up to the crests of their walls"
)
CLOSED_WALLS = move(
    MASK, "walls", "x | dilation(watershed_lines(y, opening(~x, disk(n))), disk(r))",
    radius(widths=(1.5, 3), name="n"), radius(widths=(0.5,)), weight=2,
    comment="closes the gaps in the walls",
)  # fmt: skip
TRUE_WALLS = move(
    MASK, "walls", "dilation(watershed_lines(y, area_opening(opening(~x, disk(n)), a)), disk(r))",
    radius(widths=(1.5,), name="n"), pixels(widths=(6,)), radius(widths=(0.8,)), weight=2,
    comment="keeps only the walls between cells, and closes their gaps",
)  # fmt: skip

# Hierarchies, and the grey images on which their regions are measured. `y` has the objects bright.
TONE = move(GREY, "tone", "normalise(x, 0.1)", comment="from 0 to 1", weight=0.2)
EDGES = move(
    GREY, "edges", "standardise(slopes(x, s)) - k * bulge(y, w)", sigma(), share(high=10),
    Parameter("w", power=1, low=1), comment="high on outlines, and between the objects",
)  # fmt: skip
# Cues to outlines, each on a scale of its own. A sum of them is written in one statement, and pays for them.
STEEPNESS = move(GREY, None, "standardise(slopes(x, s))", sigma(), weight=0)
SWELLING = move(GREY, None, "bulge(gaussian(x, s), w)", sigma(), Parameter("w", power=1, low=1), weight=0)
RIDGES = move(GREY, None, "standardise(ridge_height(x, s))", sigma(), weight=0)
LEVEL = move(GREY, None, "normalise(gaussian(x, s), 0.1)", sigma(), weight=0)
GRAIN = move(
    GREY, None, "gaussian(standardise(slopes(x, s)), w)", sigma(), Parameter("w", power=1, low=1), weight=0
)
CUES = (STEEPNESS, SWELLING, RIDGES, LEVEL, GRAIN)
CRESTS = move(GREY, "crests", "crest_map(x, s)", sigma(), comment="where an outline may run", weight=0.5)
BASIN_TREE = move(
    Kind.HIERARCHY, "regions", "watershed_tree(x, volume, a)", pixels(), comment="nested basins"
)
BASINS_WITHIN = move(
    Kind.HIERARCHY, "regions", "watershed_tree(x, volume, a, within=y)", pixels(), comment="nested basins"
)
LEVEL_TREE = move(Kind.HIERARCHY, "regions", "max_tree(x, a)", pixels(), comment="the pieces at every level")

# Measures by which objects may be chosen.
AREA = move(Kind.MEASURES, None, "area(x)")
_QUICK = ("elongation(x)", "intensity(x, y)", "peak(x, y)")
_SLOW = (
    *("length(x)", "width(x)", "roundness(x)", "convexity(x)", "hole_count(x)", "rectangularity(x)"),
    *("tilt(x, 0)", "clearance(x)", "contrast(x, y)", "salience(x, y)"),
)
QUICK_ATTRIBUTES = [AREA, *(move(Kind.MEASURES, None, text) for text in _QUICK)]
ATTRIBUTES = [*QUICK_ATTRIBUTES, *(move(Kind.MEASURES, None, text) for text in _SLOW)]
COUNT = move(Kind.NUMBER, None, "count(x)", weight=0)

_SMALL = radius(1, 3, widths=(0.6,))
_LINE = side(15, high=41)
_ON_LINES: dict[str, Any] = {"weight": 1.5, "comment": "how much each pixel lies on a bright line"}
COMMON = {
    GREY: _ranked(
        BLUR,
        *LEVELLING,
        move(GREY, "smooth", "median(x, square(n))", side(5, high=5)),
        move(GREY, "opened", "opening(x, disk(r))", _SMALL),
        move(GREY, "closed", "closing(x, disk(r))", _SMALL),
        move(GREY, "grown", "dilation(x, disk(r))", radius(1, 4)),
        move(GREY, "shrunk", "erosion(x, disk(r))", radius(1, 4)),
        move(GREY, "edges", "gradient(x, disk(r))", radius(1), levels=True),
        move(GREY, "lines", "linear_mean(x, n)", side(7, 15, high=41), tone=1),
        move(GREY, "lines", "-linear_mean(-x, n)", side(11, high=41), tone=-1, comment="smooths dark lines"),
        move(GREY, "ridges", "ridge_height(x, s)", sigma(1, 2), tone=1, levels=True),
        move(
            GREY, "ridges", "ridge_height(-x, s)", sigma(1, 2), tone=-1, levels=True,
            comment="brings out dark lines",
        ),
        move(GREY, "lines", "linear_opening(x, n)", side(11, high=31), tone=1),
        move(GREY, "lines", "linear_closing(x, n)", side(11, high=31), tone=-1),
        move(GREY, "large", "area_opening(x, a)", pixels(widths=(4,)), tone=1),
        move(GREY, "large", "area_closing(x, a)", pixels(widths=(4,)), tone=-1),
        move(
            GREY, "sharp", "x - k * gaussian(x, s)", share(0.5), sigma(widths=(1.5,)),
            comment="takes away part of the surroundings",
        ),
        move(
            GREY, "relative", "x - k * dilation(x, square(n))", share(0.3), side(widths=(3,)), tone=1,
            comment="measures each pixel against the peak beside it",
        ),
        move(
            GREY, "relative", "x - k * erosion(x, square(n))", share(0.3), side(widths=(3,)), tone=-1,
            comment="measures each pixel against the trough beside it",
        ),
    ),
    MASK: _ranked(
        move(MASK, "opened", "opening(x, disk(r))", _SMALL),
        move(MASK, "closed", "closing(x, disk(r))", _SMALL),
        move(MASK, "grown", "dilation(x, disk(r))", radius(1, 3)),
        move(MASK, "shrunk", "erosion(x, disk(r))", radius(1, 3)),
        FILL,
        move(MASK, "large", "area_opening(x, a)", pixels(10, widths=(1.5, 5)), weight=0.7),
        move(MASK, "solid", "area_closing(x, a)", pixels(widths=(1.5,))),
        move(MASK, "thick", "opening_by_reconstruction(x, disk(r))", radius(widths=(0.6,))),
        move(MASK, "inner", "clear_border(x)"),
        move(MASK, "rim", "gradient(x, disk(r))", radius(1)),
        move(MASK, "thin", "white_top_hat(x, disk(r))", radius(widths=(1.5, 3))),
        move(MASK, "gaps", "black_top_hat(x, disk(r))", radius(widths=(2,))),
        move(MASK, "rounded", "gaussian(x, s) > k", sigma(1.5), share(0.4), comment="smooths the outlines"),
        move(
            MASK, "grouped", "x & area_opening(dilation(x, disk(r)), a)", radius(3), pixels(widths=(15,)),
            weight=1.5, comment="keeps the pieces that lie in a large group",
        ),
    ),
    LABELS: _ranked(
        GROW,
        move(LABELS, "inner", "clear_border(x)"),
        move(LABELS, "solid", "fill_holes(x)"),
    ),
}  # fmt: skip
RARE = {
    GREY: _ranked(
        TEXTURE,
        move(GREY, "lines", "line_strength(x, r, n)", radius(6, high=16), _LINE, **_ON_LINES),
        move(GREY, "lines", "faint_line_strength(x, s, n)", sigma(5, high=8), _LINE, **_ON_LINES),
        *_by_other_elements(GREY),
        move(GREY, "flat", "x / gaussian(x, s)", sigma(widths=(4,)), levels=True, comment="levels the light"),
        move(GREY, "flat", "fill_holes(x) - x", levels=True, comment="the depth of the closed basins"),
        move(
            GREY, "flat", "x - opening_by_reconstruction(x, disk(r))", radius(widths=(1.7,)), levels=True,
            comment="keeps the bright pieces in which the element fits nowhere",
        ),
        move(
            GREY, "flat", "closing_by_reconstruction(x, disk(r)) - x", radius(widths=(1.7,)), levels=True,
            comment="finds the dark pieces in which the element fits nowhere",
        ),
        move(GREY, "smooth", "median(x, square(3))"),
        move(GREY, "smooth", "alternating_sequential_filter(x, r)", radius(2, high=12)),
        move(GREY, "sharp", "toggle_contrast(x, disk(r))", radius(2)),
        move(GREY, "solid", "fill_holes(x)"),
        move(GREY, "solid", "-fill_holes(-x)", comment="fills the bright holes of dark objects"),
        move(GREY, "thick", "opening_by_reconstruction(x, disk(r))", radius(2, widths=(0.7,))),
        move(GREY, "thick", "closing_by_reconstruction(x, disk(r))", radius(2, widths=(0.7,))),
        move(GREY, "long", "diameter_opening(x, n)", side(widths=(12,)), weight=1.5),
        move(GREY, "long", "path_opening(x, n)", side(15, high=25), weight=3),
    ),
    MASK: _ranked(
        COMPLEMENT,
        *_by_other_elements(MASK),
        move(MASK, "rim", "inner_gradient(x, disk(r))", radius(1, 3)),
        move(MASK, "halo", "outer_gradient(x, disk(r))", radius(1, 3)),
        move(MASK, "rim", "gradient(x, square(n))", side(3)),
        move(MASK, "thin", "white_top_hat(x, square(n))", side(7)),
        move(MASK, "gaps", "black_top_hat(x, square(n))", side(7)),
        move(MASK, "gaps", "fill_holes(x) - x", comment="finds the holes"),
        move(MASK, "cut_off", "x - clear_border(x)", comment="keeps the objects that touch the border"),
        move(MASK, "rounded", "median(x, square(n))", side(3, 7, high=31)),
        move(MASK, "solid", "closing_by_reconstruction(x, disk(r))", radius(3)),
        move(MASK, "convex", "convex_hull(x)"),
        move(MASK, "largest", "highest(x, area, 1)", weight=2),
        move(MASK, "axes", "skeleton(x)"),
        move(MASK, "cores", "ultimate_erosion(x)"),
        move(MASK, "lines", "linear_opening(x, n)", side(9, 21, high=61)),
        move(MASK, "long", "path_opening(x, n)", side(21, high=61), weight=1.5),
    ),
    LABELS: _ranked(
        move(LABELS, "whole", "rejoined(x, k)", share(0.02), weight=1.5),
        move(LABELS, "convex", "convex_hull(x)"),
        SHRINK,
    ),
}  # fmt: skip


def _elementary(kind: Kind) -> list[Move]:
    """Each is one operator with at most one number."""
    flat = {"erosion": "shrunk", "dilation": "grown", "opening": "opened", "closing": "closed"}
    residues = {"white_top_hat": "thin", "black_top_hat": "gaps", "gradient": "rim"}
    elements = {"disk(r)": radius(1, 2, 3, 4, 5), "square(n)": side(3, 5, 7)}
    area = pixels(20, 50, 100, 160)
    return [
        *(
            move(kind, name, f"{operator}(x, {element})", parameter)
            for operator, name in (flat | residues).items()
            for element, parameter in elements.items()
        ),
        move(kind, "solid", "fill_holes(x)"),
        move(kind, "large", "area_opening(x, a)", area if kind is MASK else replace(area, starts=(60,))),
        move(kind, "thick", "opening_by_reconstruction(x, disk(r))", radius(3)),
        move(kind, "smooth", "median(x, square(n))", side(3, 5, high=5)),
    ]


# The links of `chains`.
ELEMENTARY = {
    GREY: _ranked(*_elementary(GREY), move(GREY, "smooth", "gaussian(x, s)", sigma(1, 2, 3))),
    MASK: _ranked(
        *_elementary(MASK),
        move(MASK, "inverse", "complement(x)"),
        move(MASK, "inner", "clear_border(x)"),
        move(MASK, "solid", "area_closing(x, a)", pixels(40)),
        move(MASK, "thick", "opening_by_reconstruction(x, square(n))", side(5)),
    ),
}
FAMILIES = {
    "thresholds": THRESHOLDS,
    "splits": SPLITS,
    "necks": [AT_NECKS],
    "clear necks": [replace(AT_NECKS, parameters=(share(0.8), _ROUGHNESS))],
}
GREY_TWINS = {each.text: each for each in ELEMENTARY[GREY] if Law.INCREASING in each.laws}
