"""`morphsynth studio`."""

import signal
import threading
import time
import webbrowser
from argparse import ArgumentParser
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from morphsynth.cli.flags import named_files, reading_options, rules_option, with_option
from morphsynth.cli.terminal import images_named
from primitives.errors import InputError


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("images", nargs="*", metavar="IMAGE", help="files, folders or sample:NAME")
    with_option(parser)
    rules_option(parser)
    parser.add_argument("--port", type=int, default=0, metavar="N", help="by default, any that is free")
    parser.add_argument("--no-browser", dest="browse", action="store_false", help="only print the address")
    reading_options(parser)


def run(
    images: list[str], pairs: list[str], rules: list[str], port: int, flags: dict[str, Any], *, browse: bool
) -> None:
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError("the studio needs two more packages; run: pip install fastapi uvicorn")
    from morphsynth.reading.layout import Reading
    from morphsynth.studio.gallery import Gallery
    from morphsynth.studio.server import serving
    from morphsynth.studio.workspace import Workspace

    gallery = Gallery(Reading(**flags), named_files(pairs))
    for path in images_named(images):
        gallery.add(path)
    # So that uploaded files are removed however the studio is told to end.
    for name in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
        signal.signal(getattr(signal, name), signal.default_int_handler)
    with suppress(KeyboardInterrupt), serving(Workspace(gallery, rules), port) as address:
        print(
            f"The studio is at {address}\nCtrl-C ends it; download what you want to keep first.", flush=True
        )
        if browse:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        while True:
            time.sleep(1)
