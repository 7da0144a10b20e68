"""An image's receipt: its outcome, what that was made from, and the content of each of its files."""

import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from morphsynth.files import digest_of, staged
from morphsynth.program import Program
from morphsynth.reading.images import image_digest
from morphsynth.reading.planes import without_channel
from morphsynth.version import __version__
from morphsynth.writing.outcomes import OBJECT_ROWS, SUFFIXES, Outcome
from primitives.errors import InputError

RECEIPTS = ".done"  # the folder, in a result folder, that says what was written
RECEIPT = ".json"


@dataclass(frozen=True)
class Receipt:
    outcome: Outcome
    key: str = ""  # equal if the same run need not do the image again
    files: dict[str, str] = field(default_factory=dict)  # the SHA-256 of each, by its suffix
    path: str = ""  # of the image, from the result folder
    version: str = ""  # of morphsynth

    def to_json(self) -> str:
        return json.dumps(asdict(self))


def place_of(folder: Path, stem: str, suffix: str) -> Path:
    return (folder / RECEIPTS if suffix in (OBJECT_ROWS, RECEIPT) else folder) / (stem + suffix)


def read_receipt(folder: Path, stem: str) -> Receipt | None:
    """None if it is missing or damaged."""
    try:
        stored = json.loads(place_of(folder, stem, RECEIPT).read_bytes())
        files = {suffix: stored["files"][suffix] for suffix in SUFFIXES if suffix in stored["files"]}
        return Receipt(**stored | {"outcome": Outcome(**stored["outcome"]), "files": files})
    except (OSError, ValueError, LookupError, TypeError):
        return None


def read_receipts(folder: Path) -> dict[str, Receipt]:
    """By stem."""
    stems = sorted(path.name.removesuffix(RECEIPT) for path in (folder / RECEIPTS).glob(f"*{RECEIPT}"))
    return {stem: without_table(receipt) for stem in stems if (receipt := read_receipt(folder, stem))}


def has_its_rows(folder: Path, stem: str, receipt: Receipt) -> bool:
    """Whether the image's part of objects.csv, if it has one, is as it was written."""
    digest = receipt.files.get(OBJECT_ROWS)
    return digest is None or digest == digest_of(place_of(folder, stem, OBJECT_ROWS))


def without_table(receipt: Receipt) -> Receipt:
    """What is held in memory for each image of a batch."""
    return replace(receipt, outcome=replace(receipt.outcome, table=None))


def input_digests(program: Program, path: str, companions: Mapping[str, str]) -> dict[str, str]:
    return {name: image_digest(without_channel(companions.get(name, path))[0]) for name in program.inputs}


@dataclass(frozen=True)
class Slot:
    """An image's place in a result folder. Any process may fill it, since it writes only to `scratch`."""

    folder: Path
    scratch: Path
    stem: str
    path: str  # of the image, from the folder
    saved: Collection[str]
    resumable: bool

    def filled(
        self,
        compute: Callable[[Path, Collection[str]], Outcome],
        digests: dict[str, str],
        tile: int | None = None,
    ) -> Receipt:
        """The earlier receipt if it still holds. Else `compute` gets a stem, and what to save there."""
        if not self.scratch.is_dir():
            raise InputError(
                f"this worker cannot see {self.folder}; put the images and results on a shared disk"
            )
        key = sha256(repr((__version__, digests, sorted(self.saved), tile)).encode()).hexdigest()
        earlier = read_receipt(self.folder, self.stem) if self.resumable else None
        if earlier and earlier.key == key and self._intact(earlier):
            return replace(earlier, outcome=replace(earlier.outcome, resumed=True))
        with staged(self.scratch, shown=self.folder) as own:
            outcome = replace(compute(own / self.stem, self.saved), digests=digests)
            files = {path.name.removeprefix(self.stem): digest_of(path) for path in own.iterdir()}
        return Receipt(outcome, key, files)

    def _intact(self, receipt: Receipt) -> bool:
        places = {place_of(self.folder, self.stem, suffix): sha for suffix, sha in receipt.files.items()}
        return all(digest_of(place) == sha for place, sha in places.items())
