"""A program as a Jupyter notebook: a cell for each step, with its picture."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dsl import core
from dsl.core import Block
from dsl.export.python import gathered, grouped, template
from dsl.export.statements import Writer, with_comments
from dsl.units import fitting_axes
from primitives.catalogue.kinds import Kind

_NAMES = {"np", "skimage", "show", "others", "result", "FILES", "_", "In", "Out", "display", "get_ipython"}
_SAMPLES = {
    Kind.COLOUR: "skimage.data.immunohistochemistry()[:303, :384]",
    Kind.GREY: "skimage.data.coins()",
    Kind.MASK: "skimage.data.coins() > 120",
    Kind.LABELS: "skimage.measure.label(skimage.data.coins() > 120)",
}
_INTRODUCTION = """# A morphological pipeline

Exported by morphsynth. It needs numpy, scipy and scikit-image. The first cell defines the operators, the
second names the images, and each further cell is one step."""
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def to_notebook(program: Block, readers: Sequence[core.Callee], files: Mapping[str, str]) -> str:
    """`files` are the images to open, by input. A sample stands in for any that is not given."""
    sources, writer = gathered(program, readers, _NAMES)
    writer.name_variables(program)
    first, *others = (writer.variables[parameter] for parameter in program.parameters)
    steps = [
        _loading(program, writer, files),
        [*writer.preparation(program), f"show({first})"],
        *([f"show({name})"] for name in others),
        *([*lines, f"show({writer.variables[step]})"] for step, lines in writer.steps(program).items()),
        [*with_comments(f"result = {writer.result(program)}", program.last_line), "show(result)"],
    ]
    imports = grouped({*sources.imports.values(), "import numpy as np", "import skimage"})
    head = "\n\n".join([*filter(None, imports), "\n".join(sources.constants.values())])
    definitions = [head, *writer.definitions, *sources.functions.values(), template("notebook").rstrip()]
    cells = [
        {"cell_type": "markdown", "metadata": {}, "source": _INTRODUCTION},
        _code("\n\n\n".join(definitions)) | {"metadata": {"jupyter": {"source_hidden": True}}},
        *(_code("\n".join(lines)) for lines in steps),
    ]
    cells = [cell | {"id": f"cell-{number}"} for number, cell in enumerate(cells)]
    return (
        json.dumps({"cells": cells, "metadata": _METADATA, "nbformat": 4, "nbformat_minor": 5}, indent=1)
        + "\n"
    )


def _code(text: str) -> dict[str, Any]:
    source = text.splitlines(keepends=True)
    return {"cell_type": "code", "metadata": {}, "source": source, "outputs": [], "execution_count": None}


def _loading(program: Block, writer: Writer, files: Mapping[str, str]) -> list[str]:
    def opened(given: core.Given | core.Named) -> str:
        sample = (
            f"np.stack([{_SAMPLES[given.kind]}] * 8)" if _needs_a_volume(program) else _SAMPLES[given.kind]
        )
        file, channel = f"FILES[{given.name!r}]", getattr(given, "channel", None)
        return f"read_file({file}{f', {channel!r}' if channel else ''}) if {file} else ({sample}, 1.0, None)"

    first, *others = program.parameters
    paths = {given.name: files.get(given.name) for given in program.parameters}
    return [
        "# Put the paths of your images here. Where there is none, a sample with pixels of 1 um stands in.",
        f"FILES = {paths!r}",
        "",
        f"{writer.variables[first]}, {writer.spacing}, {writer.bits} = {opened(first)}",
        *(["others = {}"] if others else []),
        *(f"others[{given.name!r}], *_ = {opened(given)}" for given in others),
    ]


def _needs_a_volume(program: Block) -> bool:
    elements = (node for node in core.in_order(program.result) if node.kind is Kind.ELEMENT)
    solid = any(
        isinstance(node, core.Apply) and node.name in ("ball", "cube", "octahedron") for node in elements
    )
    return solid or fitting_axes(program.result) == [3]
