"""The arguments of `learn`."""

from argparse import ArgumentParser
from pathlib import Path

from morphsynth.options.shared import reading_options


def learn(parser: ArgumentParser) -> None:
    parser.add_argument("images", metavar="IMAGES", help="an image, or a folder of them")
    parser.add_argument(
        "masks", metavar="MASKS", help="its mask, labels, scribbles, clicks or count, or a folder of those"
    )
    parser.add_argument("--question", metavar="TEXT", help="fixes the shape of the program")
    parser.add_argument(
        "--budget", type=float, default=60, metavar="SECONDS", help="time for the search (default 60)"
    )
    parser.add_argument(
        "--evaluations", type=int, metavar="N", help="a budget in candidates instead, which repeats exactly"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="chooses the pixels that are sampled"
    )
    parser.add_argument(
        "-o", "--output", dest="folder", type=Path, metavar="DIR", help="write the program and overlays here"
    )
    parser.add_argument("--report", type=Path, metavar="FILE", help="write a page that shows every step")
    parser.add_argument(
        "--json", dest="as_json", action="store_true", help="print one JSON object and nothing else"
    )
    parser.add_argument(
        "--explain", action="store_true", help="show each example's score, and the runners-up"
    )
    reading_options(parser)
