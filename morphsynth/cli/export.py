"""`morphsynth export`."""

import os
import sys
from argparse import ArgumentParser
from pathlib import Path

from morphsynth.cli.flags import named_files
from morphsynth.cli.terminal import say
from primitives.errors import InputError


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PROGRAM.morph")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="a .py or .ipynb file; otherwise it is printed"
    )
    parser.add_argument("--bare", action="store_true", help="only run() and what it needs, for arrays")
    group = parser.add_argument_group("notebooks")
    group.add_argument("--notebook", action="store_true", help="write a notebook, as -o FILE.ipynb does")
    group.add_argument("--image", metavar="FILE", help="the image that the notebook opens")
    group.add_argument(
        "--with", dest="pairs", action="append", default=[], metavar="NAME=FILE", help="a further one"
    )


def run(
    path: Path, output: Path | None, image: str | None, pairs: list[str], *, notebook: bool, bare: bool
) -> None:
    from morphsynth.cli.outputs import kept_note
    from morphsynth.program import load
    from morphsynth.writing.keeping import write_keeping

    program, others = load(path), named_files(pairs)
    files = [*filter(None, [image]), *others.values()]
    suffixes = [".ipynb"] if notebook else [".py", ".ipynb"]
    if output is not None and output.suffix.lower() not in suffixes:
        raise InputError(f"-o takes the name of a {' or '.join(suffixes)} file, not {output}")
    if notebook or (output is not None and output.suffix.lower() == ".ipynb"):
        if bare:
            raise InputError("--bare writes a .py file, not a notebook; leave one of them out")
        if missing := [file for file in files if not Path(file).is_file()]:
            raise InputError(f"cannot read {missing[0]}: a notebook opens files, and there is no such file")
        home = output.parent if output else Path()  # where Jupyter runs a notebook
        named = {name: os.path.relpath(file, home) for name, file in others.items()}
        source = program.to_notebook(image and os.path.relpath(image, home), **named)
    elif files:
        raise InputError("only a notebook opens an image by itself; write one with -o FILE.ipynb")
    else:
        source = program.to_python(bare=bare)
    if output is None:
        sys.stdout.buffer.write(source.encode())  # Python and notebooks are UTF-8, whatever the console is
    else:
        if kept := write_keeping(output, source, [path, *files]):
            say(kept_note(kept), sys.stderr)
        say(f"wrote {output}")
