"""Arguments that several commands take."""

from argparse import ArgumentParser
from pathlib import Path


def image_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--with",
        dest="pairs",
        action="append",
        default=[],
        metavar="NAME=FILE",
        help="a further image, by name",
    )
    parser.add_argument(
        "-o",
        "--output",
        dest="folder",
        type=Path,
        metavar="DIR",
        help="write the program, results and overlays here",
    )
    parser.add_argument(
        "--json", dest="as_json", action="store_true", help="print one JSON object and nothing else"
    )


def rules_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--rules", action="append", default=[], metavar="FILE", help="further words and rules"
    )
