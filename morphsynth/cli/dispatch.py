"""From the arguments to a command, and from its end to the exit status."""

import argparse
import atexit
import gc
import sys
from contextlib import suppress
from importlib import import_module

from morphsynth.cli.terminal import say, silence
from morphsynth.version import __version__
from morphsynth.wordings import COMMAND_LINE, worded
from primitives.errors import MorphsynthError

_SUMMARY = "Ask a question of an image, and get a short morphological program that answers it."
_EPILOGUE = """try:
  morphsynth ask sample:coins "count the coins"

exit status: 0 done, 1 no program found or some files failed, 2 bad input"""
_CUT_SHORT = 141  # as a shell reports a closed pipe
_COMMANDS = {
    "ask": "find a program that answers a question about images",
    "learn": "find a program that gives what is marked on a few images",
    "studio": "open a page in the browser to ask, draw examples and edit programs",
    "run": "run a program on images",
    "export": "write a program as standalone Python",
    "check": "type-check programs without running them",
    "fmt": "rewrite programs in the canonical layout, keeping their comments",
    "primitives": "list the operators by complexity and selectivity",
    "words": "list the words that questions can use",
}


def _dispatch(arguments: list[str]) -> int:
    top = argparse.ArgumentParser(
        "morphsynth",
        description=_SUMMARY,
        epilog=_EPILOGUE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"morphsynth {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in _COMMANDS.items():
        commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
    if not arguments or arguments[0] not in _COMMANDS:
        top.parse_args(arguments or ["--help"])
        top.error("the command must come first")
    name, *rest = arguments
    command = import_module(f"morphsynth.cli.{name}")
    command.declare(commands.choices[name])
    # A subcommand's own parser lets options stand between the images and the question.
    return command.run(**vars(commands.choices[name].parse_intermixed_args(rest))) or 0


def main() -> None:
    atexit.register(gc.freeze)  # or Python would look through every object once more before it ends
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _status()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        silence(sys.stdout)
        status = _CUT_SHORT
    except OSError as error:  # such as a full disk under standard output
        silence(sys.stdout)
        with suppress(OSError):
            say(
                f"error: {error.filename or 'cannot write the output'}: {error.strerror or error}", sys.stderr
            )
        status = 2
    sys.exit(status)


def _status() -> int:
    try:
        return _dispatch(sys.argv[1:])
    except MorphsynthError as error:
        from synth.errors import NoProgramError

        say(f"error: {worded(error, COMMAND_LINE)}", sys.stderr)
        return 1 if isinstance(error, NoProgramError) else 2
    except MemoryError:
        say("error: out of memory; use a smaller image or smaller elements", sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    finally:
        print(end="", flush=True)
