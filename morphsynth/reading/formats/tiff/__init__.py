"""TIFF and its relatives: ImageJ's, OME's, and those of slide scanners and electron microscopes."""

from morphsynth.reading.formats.tiff.ome import OME_COMPANION, ome_files
from morphsynth.reading.formats.tiff.pages import tiff_layout, tiff_pixels
from morphsynth.reading.formats.tiff.series import TIFF_SIGNATURES
from morphsynth.reading.layout import Reader
from morphsynth.reading.open_files import once

READER = Reader(
    suffixes=(".tif", ".tiff", ".btf", ".tf2", ".tf8", ".svs", ".lsm"),
    recognises=lambda name, head: head.startswith(TIFF_SIGNATURES) or name.lower().endswith(OME_COMPANION),
    layout=tiff_layout,
    pixels=tiff_pixels,
    reads_rows=True,
    files=lambda path: once(ome_files, path),
)
