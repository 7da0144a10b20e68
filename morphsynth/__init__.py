"""Ask a question of an image, and get a short program of mathematical morphology that answers it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from morphsynth.jupyter import Shown
from morphsynth.version import __version__ as __version__
from primitives.errors import MorphsynthError

if TYPE_CHECKING:
    from morphsynth.answer import Answer, ask
    from morphsynth.corrections import Corrections
    from morphsynth.evidence import Clicks, Scribbles
    from morphsynth.learning import learn
    from morphsynth.program import Program, load, parse
    from morphsynth.reading.images import Image, read_image

__all__ = [
    "Answer",
    "Clicks",
    "Corrections",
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
    "Corrections": "corrections",
    "Scribbles": "evidence",
    "learn": "learning",
    "Image": "reading.images",
    "read_image": "reading.images",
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


def _notebook_view(shown: "Answer | Program") -> str:
    from morphsynth.report.pages import notebook_view

    return notebook_view(shown)


Shown.view = _notebook_view
