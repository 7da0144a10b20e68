"""`morphsynth studio`."""

import signal
import threading
import time
import webbrowser
from argparse import ArgumentParser
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from morphsynth.cli.flags import named_files, reading_options, rules_option, with_option
from morphsynth.cli.terminal import images_named
from primitives.errors import InputError


def declare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "images", nargs="*", metavar="IMAGE", help="files, folders or sample:NAME; or a folder of work"
    )
    parser.add_argument(
        "--work", type=Path, metavar="FOLDER", help="where marks, questions and programs are kept"
    )
    with_option(parser)
    rules_option(parser)
    parser.add_argument("--port", type=int, default=0, metavar="N", help="by default, any that is free")
    parser.add_argument("--no-browser", dest="browse", action="store_false", help="only print the address")
    reading_options(parser)


def run(
    images: list[str],
    work: Path | None,
    pairs: list[str],
    rules: list[str],
    port: int,
    flags: dict[str, Any],
    *,
    browse: bool,
) -> None:
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError("the studio needs two more packages; run: pip install fastapi uvicorn")
    from morphsynth.answer import rule_base
    from morphsynth.reading.layout import Reading
    from morphsynth.samples.named import absolute
    from morphsynth.studio.keeping import kept_for, kept_in
    from morphsynth.studio.server import serving
    from morphsynth.studio.workspace import Workspace
    from morphsynth.work.folder import is_work

    if work is None and images and is_work(images[0]):
        work, images = Path(images[0]), images[1:]
    files = images_named(images, work)
    with suppress(KeyboardInterrupt), kept_in(work) if work else kept_for(images) as keeper:
        rule_base(rules)  # so that a bad file is not kept
        with keeper.changing() as kept:
            if work is None or images or pairs or rules:  # a folder alone opens as it was left
                kept.companions = {name: absolute(file) for name, file in named_files(pairs).items()}
                kept.rules = list(map(absolute, rules))
        workspace = Workspace(keeper, Reading(**flags))
        workspace.gallery.add(files)
        for name in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
            signal.signal(getattr(signal, name), signal.default_int_handler)
        with serving(workspace, port) as address:
            print(
                f"The studio is at {address}\nCtrl-C ends it. Your work is kept in {keeper.folder}",
                flush=True,
            )
            if browse:  # some browsers do not return until they are closed
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            while True:
                time.sleep(1)
