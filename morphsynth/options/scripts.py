"""The arguments of `export`, `check` and `fmt`."""

from argparse import ArgumentParser
from pathlib import Path


def export(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PROGRAM.morph")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.py", help="write here instead of printing")


def check(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PROGRAM.morph")


def fmt(parser: ArgumentParser) -> None:
    check(parser)
    parser.add_argument(
        "--check", dest="only_check", action="store_true", help="change nothing; exit 1 if a file would"
    )
