"""A program as a Python module and script that needs only numpy, scipy and scikit-image."""

import sys
from collections.abc import Iterator, Sequence
from importlib.resources import files

from dsl import core
from dsl.core import Block
from dsl.export.sources import Sources
from dsl.export.statements import Writer, on_masks

_SCRIPT_MODULES = ("argparse", "csv", "itertools", "sys", "tempfile", "uuid", "skimage")
_SCRIPT_IMPORTS = {
    "from pathlib import Path",
    "import numpy as np",
    *map("import {}".format, _SCRIPT_MODULES),
}
_SCRIPT_NAMES = {*_SCRIPT_MODULES, "Path", "np", "run", "others", "INPUTS", "CHANNELS"}
_SCRIPT_NAMES |= {"csv_cell", "save", "unused_name", "save_keeping", "main"}
_DOCSTRING = '''"""A morphological pipeline, exported by morphsynth. It needs numpy, scipy and scikit-image.

In Python, call run(image) with an array. From a shell, run this file with --help.
"""'''


def to_python(program: Block, readers: Sequence[core.Callee]) -> str:
    """`readers` are `read_file` and `parsed_pixel_size`, with which the script opens images."""
    sources, writer = gathered(program, readers, _SCRIPT_NAMES)
    run = writer.program(program)
    names = [parameter.name for parameter in program.parameters]
    channels = {each.name: which for each in program.parameters if (which := getattr(each, "channel", None))}
    constants = "\n".join([f"INPUTS = {names!r}", f"CHANNELS = {channels!r}", *sources.constants.values()])
    head = "\n\n".join([_DOCSTRING, *grouped({*sources.imports.values(), *_SCRIPT_IMPORTS}), constants])
    return "\n\n\n".join([head, run, *writer.definitions, *sources.functions.values(), template("script")])


def template(name: str) -> str:
    return files("dsl.export").joinpath(f"{name}.py.txt").read_text("utf-8")


def gathered(
    program: Block, readers: Sequence[core.Callee], reserved: set[str], *, bare: bool = False
) -> tuple[Sources, Writer]:
    """The code that the program needs, and a writer whose variables hide none of it."""
    inputs = {parameter.name for parameter in program.parameters}
    trial, sources = Writer(set(), inputs, bare), Sources()
    trial.program(program)  # which helpers are needed shows only in writing
    for function in (*_functions_used(program), *trial.helpers, *readers):
        sources.add(function)
    return sources, Writer(sources.names | reserved, inputs, bare)


def grouped(imports: set[str]) -> list[str]:
    ordered = sorted(imports, key=lambda line: (line.startswith("from"), line))
    standard = [line for line in ordered if line.split()[1].partition(".")[0] in sys.stdlib_module_names]
    return ["\n".join(standard), "\n".join(line for line in ordered if line not in standard)]


def _functions_used(program: Block) -> Iterator[core.Callee]:
    for node in core.in_order(program.result):
        if isinstance(node, core.Constant) and callable(node.value):
            yield node.value
        if isinstance(node, core.Apply) and not isinstance(node.function, core.Symbol) and not on_masks(node):
            yield node.function
