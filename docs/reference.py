"""Writes primitives.md and pyramid.png, beside this file, from the declarations of the operators.

python docs/reference.py

The picture needs matplotlib.
"""

import inspect
import math
import sys
from itertools import accumulate, groupby, pairwise
from pathlib import Path
from typing import Any

from primitives.catalogue.declaration import Operator
from primitives.catalogue.dimensions import AREA, LENGTH, SURFACE, Dimension, Trait
from primitives.catalogue.ranks import CHAPTERS, catalogue
from primitives.catalogue.signature import Parameter

FOLDER = Path(__file__).parent
OPERATORS = catalogue()

INTRODUCTION = """\
# Primitives

<!-- Written by `python docs/reference.py`. Edit the declarations in primitives/, not this page. -->

The {count} operators that a program can call. `morphsynth primitives NAME` prints any one of them.

![The operators, by complexity and selectivity](pyramid.png)

| term | meaning |
|---|---|
| complexity | the operator's height in the graph of what is built from what; dilation is at 0 |
| selectivity | how many it tells apart of size, shape, direction, topology, contrast, position and colour |
| dimensions | which numbers are grey levels, and which are [sizes](language.md#another-pixel-size) |
| laws | what holds in its first argument, at the border too |
| dual | the operator that does the same to the negative image, with its element mirrored |

Objects are 8-connected and the background is 4-connected; in a volume, 26 and 6. Lengths are in pixels, and
an area is a volume in a stack. A filtered image keeps its unit, so a level of a blurred distance is a length.
In a signature, `[name: type]` may be left out, and a result of several types has the type that was given. The
examples call the operators from Python, where a mask is a boolean array and a label image an `int32` one.
"""

SHADES = ["#eceff1", "#dcebf7", "#aed0ec", "#ffe0a3", "#f7b267"]
TRACED = "rh_maxima"
LINE_WIDTH = 156  # in characters
DIMENSIONS = {LENGTH: "a length", AREA: "an area", SURFACE: "a length, or an area in a volume"}
LEVELS = {
    LENGTH: " times a length",
    AREA: " times an area",
    Dimension(lengths=-1): " over a length",
}
TRAITS = {
    Trait.SCALE_FREE: "independent of the scale of the image's levels",
    Trait.SUMMED: "a sum over pixels",
}


def families() -> dict[str, list[Operator[..., Any]]]:
    """The operators of each module, chapter by chapter, the simplest first."""
    found: dict[str, list[Operator[..., Any]]] = {}
    for operator in OPERATORS.ranked():
        found.setdefault(operator.family, []).append(operator)
    return dict(sorted(found.items(), key=lambda item: (CHAPTERS.index(item[0].partition(".")[0]), item[0])))


def link(name: str) -> str:
    return f"[{name}](#{name})"


def heading(family: str) -> str:
    return family.replace("_", " ").replace(".", ": ").capitalize()


def unit_of(parameter: Parameter) -> str:
    """Empty for a plain number."""
    if parameter.depends:
        by = parameter.depends.parameter
        units = {word: unit_of(parameter.given({by: word})) for word in parameter.depends.hints}
        return ", ".join(f"{unit} if `{by}` is {word}" for word, unit in units.items() if unit)
    if Trait.IN_LEVELS in parameter.traits:
        return "in the unit of its image or measure" + LEVELS.get(parameter.dimension, "")
    phrases = [DIMENSIONS.get(parameter.dimension), *(TRAITS[t] for t in TRAITS if t in parameter.traits)]
    return ", and ".join(filter(None, phrases))


def entry(operator: Operator[..., Any]) -> list[str]:
    name, facts, signature = operator.name, operator.facts, operator.signature
    definition, prompt, example = (inspect.getdoc(operator.plain) or "").partition(">>>")
    units = {f"`{p.name}`": unit_of(p) for p in signature.parameters} | {
        "the result": unit_of(signature.result)
    }
    complexity, selectivity = str(OPERATORS.complexity(name)), str(OPERATORS.selectivity(name))
    if facts.built_from:
        complexity += f", built from {', '.join(map(link, facts.built_from))}"
    if facts.criteria:
        selectivity += f" ({', '.join(facts.criteria)})"
    notes = {
        "Effect": facts.effect,
        "Role": facts.role,
        "Limits": "; ".join(f"`{p.name}` is {p.wanted}" for p in signature.parameters if p.range),
        "Dimensions": "; ".join(f"{what} is {unit}" for what, unit in units.items() if unit),
        "Complexity": complexity,
        "Selectivity": selectivity,
        "Laws": ", ".join(facts.laws),
        "Dual": facts.dual and link(facts.dual),
    }
    parts = [f"### {name}", f"`{name}{signature}`", definition.strip()]
    parts.append("\n".join(f"- {title}: {text}" for title, text in notes.items() if text))
    if example:
        parts.append(f"```pycon\n{prompt}{example}\n```")
    return parts


def page() -> str:
    index, sections = ["| family | operators |", "|---|---|"], []
    for family, operators in families().items():
        anchor = heading(family).lower().replace(":", "").replace(" ", "-")
        names = ", ".join(link(operator.name) for operator in operators)
        index.append(f"| [{heading(family)}](#{anchor}) | {names} |")
        sections += [
            f"## {heading(family)}",
            inspect.getdoc(sys.modules[operators[0].plain.__module__]) or "",
        ]
        sections += [part for operator in operators for part in entry(operator)]
    return (
        "\n\n".join([INTRODUCTION.format(count=len(OPERATORS)).strip(), "\n".join(index), *sections]) + "\n"
    )


def layout() -> tuple[dict[str, tuple[float, float]], list[float]]:
    """Where each name stands, in characters across and lines up; and the floor of each storey."""
    places, floors, line = {}, [0.0], 0.0
    for _, storey in groupby((operator.name for operator in OPERATORS.ranked()), OPERATORS.complexity):
        names = list(storey)
        ends = list(accumulate(len(name) + 2 for name in names))
        share = ends[-1] / math.ceil(ends[-1] / (LINE_WIDTH - max(map(len, names))))
        rows: list[list[str]] = [[] for _ in range(round(ends[-1] / share))]
        for name, end in zip(names, ends, strict=True):
            rows[int((end - 1) / share)].append(name)
        for row in rows:
            left = -sum(len(name) + 2 for name in row) / 2
            for name in row:
                places[name] = (left + len(name) / 2 + 1, line + 0.8)
                left += len(name) + 2
            line += 1
        line += 0.6
        floors.append(line)
    return places, floors


def longest_descent(name: str) -> list[str]:
    """A chain of operators, each built from the next, with one on every storey down to the ground."""
    chain = [name]
    while parts := OPERATORS[chain[-1]].facts.built_from:
        chain.append(max(parts, key=OPERATORS.complexity))
    return chain


def draw_pyramid(path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    places, floors = layout()
    chain, red = longest_descent(TRACED), "#b3261e"
    figure = Figure(figsize=(0.088 * (LINE_WIDTH + 10), 0.3 * floors[-1] + 1), layout="constrained")
    axes = figure.add_subplot(xlim=(-LINE_WIDTH / 2 - 1, LINE_WIDTH / 2 + 1), ylim=(0, floors[-1]), xticks=[])
    axes.set_yticks([(low + high) / 2 for low, high in pairwise(floors)], map(str, range(len(floors) - 1)))
    axes.set_ylabel("complexity", fontsize=12)
    axes.set_title(
        f"Each operator stands above those it is built from. In red: from {chain[-1]} up to {TRACED}."
    )
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.hlines(floors, *axes.get_xlim(), colors="#cfd4d8", linewidths=0.8)
    axes.plot(*zip(*map(places.get, chain), strict=True), color=red, linewidth=1.2)
    for name, place in places.items():
        shade = SHADES[min(OPERATORS.selectivity(name), len(SHADES) - 1)]
        box = {"boxstyle": "round,pad=0.3", "facecolor": shade, "edgecolor": red if name in chain else "none"}
        axes.text(*place, name, family="monospace", fontsize=10, ha="center", va="center", bbox=box)
    used = SHADES[: max(map(OPERATORS.selectivity, OPERATORS)) + 1]
    keys = [Patch(color=shade, label=str(count)) for count, shade in enumerate(used)]
    title = "selectivity: how many criteria it tells apart"
    figure.legend(handles=keys, title=title, loc="outside lower center", ncols=len(keys), frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    (FOLDER / "primitives.md").write_text(page(), encoding="utf-8")
    draw_pyramid(FOLDER / "pyramid.png")
