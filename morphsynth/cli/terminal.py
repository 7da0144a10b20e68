"""Progress on standard error, and text that fits the terminal."""

import gc
import os
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO, TypeVar

if TYPE_CHECKING:
    from morphsynth.learning import Progress

T = TypeVar("T")
_SECONDS_BETWEEN_LINES = 5


def say(text: str, stream: TextIO | None = None) -> None:
    """Print, and go on with the work if the reader, such as `head`, has seen enough."""
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        silence(stream or sys.stdout)


def silence(stream: TextIO) -> None:
    """Or Python would try once more to write what is left, as it ends."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def with_progress(items: Iterator[T], total: int) -> Iterator[T]:
    """A bar on a terminal, and otherwise a line now and then."""
    if total > 1 and sys.stderr.isatty():
        from rich import progress as bars
        from rich.console import Console

        columns = (*bars.Progress.get_default_columns(), bars.MofNCompleteColumn())
        shared = sys.stdout.isatty()  # results that go to a pipe or a file must stay there
        console = Console(stderr=True)
        with bars.Progress(*columns, console=console, transient=True, redirect_stdout=shared) as bar:
            yield from bar.track(items, total, description="running")
        return
    told = time.monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        if done < total and time.monotonic() - told > _SECONDS_BETWEEN_LINES:
            told = time.monotonic()
            say(f"{done} of {total} images", sys.stderr)


@contextmanager
def learning_bar() -> Iterator[Callable[["Progress"], None]]:
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    columns = (bars.BarColumn(), bars.TimeElapsedColumn(), bars.TextColumn("{task.description}"))
    with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("searching", total=1)

        def show(progress: "Progress") -> None:
            text = f"best score {progress.score:.3f}; Ctrl-C keeps it"
            bar.update(task, completed=progress.share, description=text)

        yield show


def wrapped(text: str, indent: str) -> str:
    width = min(shutil.get_terminal_size().columns, 110)
    return textwrap.fill(
        text, width, initial_indent=indent, subsequent_indent=indent * 3, break_on_hyphens=False
    )


def images_named(arguments: list[str], results: Path | None = None) -> list[str]:
    """The images that the arguments stand for. What a folder or a glob leaves out is named."""
    from morphsynth.reading.folders import image_files

    images, left_out = image_files(arguments, results)
    if left_out:
        say(f"note: left out as no images, by their names: {', '.join(left_out)}", sys.stderr)
    return images


@contextmanager
def no_collecting() -> Iterator[None]:
    """Imports and rules make objects that live to the end. To look for cycles among them wastes a tenth."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
