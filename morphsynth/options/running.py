"""The arguments of `run`."""

from argparse import ArgumentParser
from pathlib import Path

from morphsynth.options.shared import image_options


def run(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PROGRAM.morph")
    parser.add_argument("images", nargs="+", metavar="IMAGE")
    image_options(parser)
