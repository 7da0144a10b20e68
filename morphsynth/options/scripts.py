"""The arguments of `export`, `check` and `fmt`."""

from argparse import ArgumentParser
from pathlib import Path


def export(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PROGRAM.morph")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="a .py or .ipynb file; otherwise it is printed"
    )
    group = parser.add_argument_group("notebooks")
    group.add_argument("--notebook", action="store_true", help="write a notebook, as -o FILE.ipynb does")
    group.add_argument("--image", metavar="FILE", help="the image that the notebook opens")
    group.add_argument(
        "--with", dest="pairs", action="append", default=[], metavar="NAME=FILE", help="a further one"
    )


def check(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PROGRAM.morph")


def fmt(parser: ArgumentParser) -> None:
    check(parser)
    parser.add_argument(
        "--check", dest="only_check", action="store_true", help="change nothing; exit 1 if a file would"
    )
