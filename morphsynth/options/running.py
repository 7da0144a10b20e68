"""The arguments of `run`."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from morphsynth.options.shared import image_options, reading_options, saving_options


def run(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PROGRAM.morph")
    parser.add_argument("images", nargs="+", metavar="IMAGE", help="files, folders, globs or sample:NAME")
    image_options(parser)
    saving_options(parser)
    reading_options(parser)
    group = parser.add_argument_group("large batches and large images")
    group.add_argument(
        "-j", "--jobs", type=_count, metavar="N", help="processes (default: one for each core)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    group.add_argument("--tile", type=_count, metavar="SIDE", help="take each image in tiles, such as 2048")


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 2**14:
        raise ArgumentTypeError(f"it must be a whole number from 1 to {2**14}, not '{text}'")
    return int(text)
