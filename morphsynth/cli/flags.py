"""Flags that several commands take."""

from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from functools import partial
from pathlib import Path

from primitives.errors import InputError

_SAVABLE = ("overlay", "objects", "labels", "rois")


def with_option(parser: ArgumentParser) -> None:
    purpose = "a further image, by name"
    parser.add_argument(
        "--with", dest="pairs", action="append", default=[], metavar="NAME=FILE", help=purpose
    )


def named_files(pairs: list[str]) -> dict[str, str]:
    """The `--with NAME=FILE` options."""
    files: dict[str, str] = {}
    for pair in pairs:
        name, _, file = pair.partition("=")
        if not name or not file:
            raise InputError(f"--with takes NAME=FILE, as in --with seeds=seeds.png, not '{pair}'")
        if name in files:
            raise InputError(f"--with gives '{name}' twice")
        files[name] = file
    return files


def output_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-o",
        "--output",
        dest="folder",
        type=Path,
        metavar="DIR",
        help="write the program, results and overlays here",
    )
    add("--json", dest="as_json", action="store_true", help="print one JSON object and nothing else")


def search_options(parser: ArgumentParser, seconds: int, seed_does: str) -> None:
    add = parser.add_argument
    add(
        "--budget",
        type=float,
        default=seconds,
        metavar="SECONDS",
        help="time for the search (default %(default)s)",
    )
    add("--seed", type=int, default=0, metavar="N", help=seed_does)


def saving_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--save",
        dest="saved",
        type=_saved,
        default="overlay,objects",
        metavar="LIST",
        help=f"what -o writes besides the result: {', '.join(_SAVABLE)} or none (default %(default)s)",
    )
    parser.add_argument(
        "--report",
        nargs="?",
        type=_page,
        const=Path(),
        metavar="FILE.html",
        help="write a page that shows each step (default: report.html, in the folder of -o)",
    )


def report_path(report: Path | None, folder: Path | None) -> Path | None:
    """Where `--report` goes: into the result folder, unless it names a place."""
    return (folder or Path()) / "report.html" if report == Path() else report


def _saved(text: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in text.split(",") if name.strip() != "none")
    if not set(names) <= set(_SAVABLE):
        raise ArgumentTypeError(f"it takes none, or some of {','.join(_SAVABLE)}, not '{text}'")
    return names


def _page(text: str) -> Path:
    if not text.lower().endswith((".html", ".htm")):
        raise ArgumentTypeError(f"'{text}' is no name for a page; end it in .html, or put --report last")
    return Path(text)


def _series(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def rules_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--rules", action="append", default=[], metavar="FILE", help="further words and rules"
    )


class _ReadingFlag(Action):
    """Gathers the flags in one dictionary, `flags`, whose keys are the fields of `Reading`."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, value: object, flag: str | None = None
    ) -> None:
        name = self.option_strings[0].removeprefix("--").replace("-", "_")
        namespace.flags = {**namespace.flags, name: True if self.nargs == 0 else value}


def reading_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading the images")
    add = partial(group.add_argument, action=_ReadingFlag, dest="flags", default={})
    add("--channel", metavar="N", help="a channel by its number, from 1, or by its name")
    add("--slice", metavar="N", help="a slice of a stack, from 1, or 'each' for one after another")
    add("--time", metavar="N", help="a time point, from 1, or 'each'")
    add("--series", type=_series, metavar="N", help="one of several separate images in a file, or 'each'")
    add("--volume", nargs=0, help="take a stack as one volume")
    add("--pixel-size", metavar="SIZE", help="as in 0.5um, or 2x0.5x0.5um for depth, height and width")
    add("--bits", type=int, metavar="N", help="the depth of data that do not fill their type, such as 12")
    add("--nan", metavar="VALUE", help="what stands for NaN: a number, min or max")
    add("--invert", nargs=0, help="swap black and white, as for black objects on white")
