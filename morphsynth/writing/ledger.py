"""Which files of a result folder are morphsynth's to replace: those that it wrote, and nobody changed."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from morphsynth.files import FilePath, digest_of, moved_over
from morphsynth.writing.keeping import Shelf
from morphsynth.writing.receipts import RECEIPTS
from morphsynth.writing.stems import located
from primitives.errors import InputError

LEDGER = Path(RECEIPTS, "folder")
FORMAT = 2


class Ledger:
    """It lists the files of the whole run. Those of an image are in its receipt."""

    def __init__(self, folder: Path, inputs: Iterable[FilePath]) -> None:
        self._folder, home = folder, folder.resolve()
        places = (
            place for path in map(Path, inputs) for place in (located(path), Path(os.path.realpath(path)))
        )
        self._inputs = {place.name.casefold() for place in places if place.parent == home}
        self.shelf = Shelf(folder)
        self.files = self._read()

    def _read(self) -> dict[str, str]:
        try:
            stored = json.loads((self._folder / LEDGER).read_bytes())
            if stored["format"] <= FORMAT:
                return {name: digest for name, digest in stored["files"].items() if name == Path(name).name}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return {}
        raise InputError(f"a later morphsynth wrote {self._folder}; upgrade, or choose another place with -o")

    def is_input(self, file: Path) -> bool:
        return file.parent == self._folder and file.name.casefold() in self._inputs

    def require_writable(self, file: Path) -> None:
        if self.is_input(file):
            raise InputError(f"{file} is an input and would be overwritten; choose another place with -o")
        if file.is_dir():
            raise InputError(f"cannot write {file}: it is a folder; choose another place with -o")

    def keep_unless(self, file: Path, *digests: str | None) -> None:
        """Put the file on the shelf, unless it has one of these contents."""
        if os.path.lexists(file) and (digest_of(file) or "none") not in digests:
            self.shelf.take(file)

    def remove(self, file: Path, digest: str) -> None:
        if not self.is_input(file):
            self.keep_unless(file, digest)
            file.unlink(missing_ok=True)

    def put(self, new: Path) -> None:
        """Move a file of the whole run into the folder."""
        file, digest = self._folder / new.name, digest_of(new)
        self.require_writable(file)
        self.keep_unless(file, digest, self.files.get(new.name))
        moved_over(new, file)
        self.files[file.name] = digest
        new.write_text(json.dumps({"format": FORMAT, "files": self.files}), encoding="utf-8")
        new.replace(self._folder / LEDGER)
