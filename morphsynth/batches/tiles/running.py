"""Computing a picture tile by tile, and writing it or adding it up as the tiles come."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from dsl import interpreter
from dsl.core import Apply, Given
from dsl.interpreter import Evaluator
from dsl.source import ScriptError
from dsl.units import length_powers
from morphsynth.batches.tiles.bands import Bands, as_column, bands_of, witnesses
from morphsynth.batches.tiles.gaps import TileGaps
from morphsynth.batches.tiles.halo import TOTALS, halo_of, tiled_node
from morphsynth.program import Program, channels_read
from morphsynth.reading.images import layout_of
from morphsynth.reading.layout import MOST_PIXELS, spacing_for, stack_axis
from morphsynth.reading.planes import Plane, companion_plane
from morphsynth.wordings import COMMAND_LINE, worded
from morphsynth.writing.formats.tiff import write_tiles
from morphsynth.writing.outcomes import Outcome, outcome_of
from morphsynth.writing.pictures import storable
from primitives.catalogue.kinds import Array
from primitives.errors import InputError
from primitives.geodesy.labelling import label
from primitives.inputs.calibration import checked_spacing
from primitives.inputs.gaps import BROAD_GAP, Gaps

USUAL_TILE = 2048
TILED_UNASKED = 2**26  # pixels


def tile_side(program: Program, plane: Plane, companions: Mapping[str, str], asked: int | None) -> int | None:
    """The side of the tiles, or None to take the image whole. A large image gets tiles if it can."""
    if asked:
        return 16 * math.ceil(asked / 16)  # as TIFF wants its tiles
    layout = layout_of(plane.path, plane.reading.series)
    pixels = layout.sizes["Y"] * layout.sizes["X"]
    if pixels <= TILED_UNASKED or (stack_axis(layout, plane.reading) and plane.reading.slice is None):
        return None
    spacing = checked_spacing(spacing_for(layout, plane.reading, 2), 2)
    try:
        halo_of(program.block.result, Evaluator({"": np.zeros((1, 1))}, spacing=spacing and (min(spacing),)))
    except ScriptError as error:
        if pixels > MOST_PIXELS:
            size = f"{layout.sizes['Y']}×{layout.sizes['X']}"
            raise InputError(
                f"it has {size} pixels, over the limit of {MOST_PIXELS:,}, and {worded(error, COMMAND_LINE)}"
            ) from None
        return None
    square = spacing is None or min(spacing) == max(spacing)
    return USUAL_TILE if pixels <= MOST_PIXELS and square and not companions else None


def in_tiles(
    program: Program,
    plane: Plane,
    companions: Mapping[str, str],
    side: int,
    stem: Path | None,
    saved: Collection[str],
) -> Outcome:
    planes = {
        name: plane._replace(reading=plane.reading._replace(channel=n))
        for name, n in channels_read(program).items()
    }
    planes |= {name: companion_plane(file, plane.reading) for name, file in companions.items()}
    tiling = Tiling(program, {name: bands_of(planes.get(name, plane)) for name in program.inputs}, side)
    notes = [f"it was taken in tiles of {side} pixels with a margin of {tiling.halo}"]
    if saved:
        notes.append(f"not saved, since tiles cannot give them: {', '.join(sorted(saved))}")
    result = program.block.result.work
    if isinstance(result, Apply) and result.name in TOTALS:
        return replace(
            outcome_of(plane.name, program, tiling.total(result.name), tiling.spacing), notes=notes
        )
    outcome = Outcome(
        plane.name, text=f"{result.kind.phrase} of {'×'.join(map(str, tiling.shape))}", notes=notes
    )
    if stem is None:
        raise InputError("a picture that is made in tiles goes straight to a file; name a folder with -o")
    path = Path(f"{stem}.result.tif")
    write_tiles(path, map(storable, tiling.tiles()), tiling.shape, side, tiling.spacing)
    return replace(outcome, file=path.name)


class Tiling:
    def __init__(self, program: Program, sources: Mapping[str, Bands], side: int) -> None:
        self.block, self.sources, self.side = program.block, sources, side
        self.shape = next(iter(sources.values())).shape
        if len(self.shape) != 2:
            raise InputError("a volume cannot be taken in tiles; take it whole, or with --slice each")
        if any(source.shape != self.shape for source in sources.values()):
            raise InputError("the images must be of one size")
        self.spacing = checked_spacing(next(filter(None, (s.spacing for s in sources.values())), None), 2)
        if self.spacing and min(self.spacing) != max(self.spacing):
            raise InputError("only square pixels can be taken in tiles; give one --pixel-size for both axes")
        known = Evaluator({"": np.zeros((1, 1))}, spacing=self.spacing)
        self.halo = halo_of(self.block.result, known, bytes_only=True)  # fails before a pixel is read
        found, samples = {}, {}
        for name, source in sources.items():
            found[name], samples[name] = witnesses(source, side)
        bits = {name: source.bits for name, source in sources.items()}
        self._whites = interpreter.own_whites(self.block, samples, bits)
        longest = max(map(len, found.values()))
        self._witnesses = {name: column[np.arange(longest) % len(column)] for name, column in found.items()}
        converted = self._converted({name: column[:1] for name, column in found.items()})
        bytes_only = all(image.dtype == np.uint8 for image in converted.values() if image.ndim == 3)
        halo_of(self.block.result, known, bytes_only=bytes_only)
        length_powers(self.block.result, 2)
        self._gaps = {
            given.name: TileGaps(given, sources[given.name], side)
            for given in self.block.parameters
            if isinstance(given, Given) and (given.without_defects or found[given.name].dtype.kind == "f")
        }
        self._margin = self.halo + BROAD_GAP if self._gaps else self.halo
        self._field_area = 0  # of the tiles so far

    def _converted(self, windows: Mapping[str, Array]) -> dict[str, Array]:
        columns = {name: np.concatenate([as_column(w), self._witnesses[name]]) for name, w in windows.items()}
        given = interpreter.on_declared_scales(self.block, columns, self._whites)
        shape = next(iter(windows.values())).shape[:2]
        return {name: x[: math.prod(shape)].reshape(shape + x.shape[2:]) for name, x in given.items()}

    def _spans(self, axis: int) -> Iterator[tuple[slice, slice]]:
        """Along an axis, each window in the image, and its tile in that window."""
        for start in range(0, self.shape[axis], self.side):
            first, last = (
                max(start - self._margin, 0),
                min(start + self.side + self._margin, self.shape[axis]),
            )
            yield slice(first, last), slice(start - first, start - first + self.side)

    def _tiles_of_band(self, rows: slice, kept_rows: slice) -> Iterator[Array]:
        bands = {name: source.rows(rows) for name, source in self.sources.items()}
        for columns, kept_columns in self._spans(1):
            windows = {name: band[:, columns] for name, band in bands.items()}
            gaps = {name: gaps_in(windows[name], rows, columns) for name, gaps_in in self._gaps.items()}
            yield self._tile(self._converted(windows), gaps, (kept_rows, kept_columns))

    def _tile(
        self, given: dict[str, Array], gaps: dict[str, Gaps | None], kept: tuple[slice, slice]
    ) -> Array:
        picture = tiled_node(self.block.result)
        missing = [lacking for lacking, is_ground in filter(None, gaps.values()) if not is_ground]
        if missing and np.logical_or.reduce(missing).all():
            return np.zeros_like(Evaluator(given, spacing=self.spacing)(picture)[kept])
        evaluator = Evaluator(given, spacing=self.spacing, gaps=gaps)
        tile, field = evaluator.results(picture)[0][kept], evaluator.grid.field
        self._field_area += math.prod(tile.shape[:2]) if field is None else int(np.count_nonzero(field[kept]))
        return tile

    def tiles(self) -> Iterator[Array]:
        """Row by row, from the top left."""
        return chain.from_iterable(self._tiles_of_band(*span) for span in self._spans(0))

    def total(self, name: str) -> float:
        if name == "count":
            return count_in_tiles(self.tiles(), self.shape[1])
        area = sum(int(np.count_nonzero(tile)) for tile in self.tiles())
        return area if name == "total_area" else area / self._field_area


def count_in_tiles(tiles: Iterator[Array], width: int) -> int:
    """The pieces of each tile, less those that are joined across the seams."""
    pieces, column, joins = 0, 0, [np.zeros((2, 0), np.int64)]
    above, first_row, last_row = np.zeros((3, width), np.int64)
    left = np.zeros(0, np.int64)
    for tile in tiles:
        labels = label(np.ascontiguousarray(tile))
        top, bottom, near, far = (
            np.where(edge, edge + np.int64(pieces), 0)
            for edge in (labels[0], labels[-1], labels[:, 0], labels[:, -1])
        )
        if column:
            joins.append(_joins(left, near))
        first_row[column : column + len(top)], last_row[column : column + len(top)] = top, bottom
        pieces, column, left = pieces + int(labels.max()), (column + len(top)) % width, far
        if not column:
            joins.append(_joins(above, first_row))
            above = last_row.copy()
    from scipy.sparse import coo_array, csgraph

    joined, ends = np.unique(np.concatenate(joins, axis=1).ravel(), return_inverse=True)
    graph = coo_array((np.ones(len(ends) // 2), tuple(ends.reshape(2, -1))), shape=(len(joined) + 1,) * 2)
    return pieces - (len(joined) + 1) + int(csgraph.connected_components(graph, directed=False)[0])


def _joins(one: Array, other: Array) -> Array:
    """The pairs of labels that touch across a seam, by a side or a corner."""
    pairs = np.concatenate([[one, other], [one[1:], other[:-1]], [one[:-1], other[1:]]], axis=1)
    return np.unique(pairs[:, pairs.all(axis=0)], axis=1)
