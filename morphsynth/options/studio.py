"""The arguments of `studio`."""

from argparse import ArgumentParser

from morphsynth.options.shared import reading_options, rules_option


def studio(parser: ArgumentParser) -> None:
    parser.add_argument("images", nargs="*", metavar="IMAGE", help="files, folders or sample:NAME")
    parser.add_argument(
        "--with",
        dest="pairs",
        action="append",
        default=[],
        metavar="NAME=FILE",
        help="a further image, by name",
    )
    rules_option(parser)
    parser.add_argument("--port", type=int, default=0, metavar="N", help="by default, any that is free")
    parser.add_argument("--no-browser", dest="browse", action="store_false", help="only print the address")
    reading_options(parser)
