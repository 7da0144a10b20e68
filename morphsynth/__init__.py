"""Ask a question of an image, and get a short program of mathematical morphology that answers it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from primitives.errors import MorphsynthError

if TYPE_CHECKING:
    from morphsynth.answer import Answer, ask
    from morphsynth.evidence import Clicks, Scribbles
    from morphsynth.images import Image, read_image
    from morphsynth.learning import learn
    from morphsynth.program import Program, load, parse

__version__ = "0.1.0"
__all__ = [
    "Answer",
    "Clicks",
    "Image",
    "MorphsynthError",
    "Program",
    "Scribbles",
    "ask",
    "learn",
    "load",
    "parse",
    "read_image",
]

# Loaded on first use, so that `morphsynth --help` does not wait for numpy.
_HOMES = {
    "Answer": "answer",
    "ask": "answer",
    "Clicks": "evidence",
    "Scribbles": "evidence",
    "learn": "learning",
    "Image": "images",
    "read_image": "images",
    "Program": "program",
    "load": "program",
    "parse": "program",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'morphsynth' has no attribute '{name}'")
    return getattr(import_module(f"morphsynth.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
