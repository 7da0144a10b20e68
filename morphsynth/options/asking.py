"""The arguments of `ask`."""

from argparse import ArgumentParser

from morphsynth.options.shared import image_options, reading_options, rules_option, saving_options


def ask(parser: ArgumentParser) -> None:
    parser.add_argument(
        "arguments",
        nargs="+",
        metavar="IMAGE... QUESTION",
        help="files, folders or sample:NAME, then the question",
    )
    parser.usage = "%(prog)s IMAGE... QUESTION [options]"
    image_options(parser)
    saving_options(parser)
    reading_options(parser)
    rules_option(parser)
    parser.add_argument(
        "--budget", type=float, default=10, metavar="SECONDS", help="time for the search (default 10)"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the same seed gives the same program"
    )
    parser.add_argument(
        "--pick",
        type=int,
        default=1,
        metavar="N",
        help="take another of the choices that -o shows in choices.png",
    )
    parser.add_argument("--explain", action="store_true", help="show the rules tried, and the runners-up")
