"""The command line: its arguments and its exit status. The work is in `commands`, imported late."""

import argparse
import os
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from morphsynth import __version__
from primitives.errors import MorphsynthError

Parser = argparse.ArgumentParser
_SUMMARY = "Ask a question of an image, and get a short morphological program that answers it."
_EPILOGUE = """try:
  morphsynth ask sample:coins "count the coins"

exit status: 0 done, 1 no program found or some files failed, 2 bad input"""


def _image_options(parser: Parser) -> None:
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


def _rules_option(parser: Parser) -> None:
    parser.add_argument(
        "--rules", action="append", default=[], metavar="FILE", help="further words and rules"
    )


def _ask(parser: Parser) -> None:
    parser.add_argument(
        "arguments", nargs="+", metavar="IMAGE... QUESTION", help="files or sample:NAME, then the question"
    )
    parser.usage = "%(prog)s IMAGE... QUESTION [options]"
    _image_options(parser)
    _rules_option(parser)
    parser.add_argument(
        "--budget", type=float, default=10, metavar="SECONDS", help="time for the search (default 10)"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the same seed gives the same program"
    )
    parser.add_argument("--explain", action="store_true", help="show the rules tried, and the runners-up")


def _run(parser: Parser) -> None:
    parser.add_argument("path", type=Path, metavar="PROGRAM.morph")
    parser.add_argument("images", nargs="+", metavar="IMAGE")
    _image_options(parser)


def _export(parser: Parser) -> None:
    parser.add_argument("path", type=Path, metavar="PROGRAM.morph")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.py", help="write here instead of printing")


def _check(parser: Parser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PROGRAM.morph")


def _fmt(parser: Parser) -> None:
    _check(parser)
    parser.add_argument(
        "--check", dest="only_check", action="store_true", help="change nothing; exit 1 if a file would"
    )


def _primitives(parser: Parser) -> None:
    parser.add_argument("name", nargs="?", help="describe this one in full")


# Each command's module in `commands`, its arguments and its purpose.
_COMMANDS: dict[str, tuple[str, Callable[[Parser], None], str]] = {
    "ask": ("asking", _ask, "find a program that answers a question about images"),
    "run": ("running", _run, "run a program on images"),
    "export": ("scripts", _export, "write a program as standalone Python"),
    "check": ("scripts", _check, "type-check programs without running them"),
    "fmt": ("scripts", _fmt, "rewrite programs in the canonical layout, keeping their comments"),
    "primitives": ("listings", _primitives, "list the operators by complexity and selectivity"),
    "words": ("listings", _rules_option, "list the words that questions can use"),
}


def _dispatch(arguments: list[str]) -> int:
    top = Parser(
        "morphsynth",
        description=_SUMMARY,
        epilog=_EPILOGUE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"morphsynth {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (_, declare, purpose) in _COMMANDS.items():
        declare(commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False))
    if not arguments or arguments[0] not in _COMMANDS:
        top.parse_args(arguments or ["--help"])
        top.error("the command must come first")
    name, *rest = arguments
    # A subcommand's own parser lets options stand between the images and the question.
    options = commands.choices[name].parse_intermixed_args(rest)
    return getattr(import_module(f"morphsynth.commands.{_COMMANDS[name][0]}"), name)(**vars(options)) or 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _dispatch(sys.argv[1:])
        sys.stdout.flush()
    except MorphsynthError as error:
        from synth.errors import NoProgramError

        print(f"error: {error}", file=sys.stderr)
        status = 1 if isinstance(error, NoProgramError) else 2
    except MemoryError:
        print("error: out of memory; use a smaller image or smaller elements", file=sys.stderr)
        status = 2
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    sys.exit(status)
