"""The arguments of `primitives` and `words`."""

from argparse import ArgumentParser

from morphsynth.options.shared import rules_option


def primitives(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="describe this one in full")


def words(parser: ArgumentParser) -> None:
    rules_option(parser)
