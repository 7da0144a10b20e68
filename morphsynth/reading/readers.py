"""The table of the formats that can be read. A format is told from a file's content, not from its name."""

import pkgutil
from importlib import import_module
from pathlib import Path

from morphsynth.files import FilePath
from morphsynth.reading import formats
from morphsynth.reading.layout import UNKNOWN_FORMAT, Reader, file_head
from morphsynth.samples.named import SAMPLE
from primitives.errors import InputError

READERS: list[Reader] = [
    import_module(f"{formats.__name__}.{module.name}").READER
    for module in pkgutil.iter_modules(formats.__path__)
]
IMAGE_SUFFIXES = tuple(suffix for reader in READERS for suffix in reader.suffixes)


def reader_of(path: FilePath) -> Reader:
    is_folder = Path(path).is_dir()
    head = b"" if str(path).startswith(SAMPLE) or is_folder else file_head(Path(path))
    for reader in READERS:
        if reader.recognises(str(path), head):
            return reader
    raise IsADirectoryError if is_folder else InputError(UNKNOWN_FORMAT)
