"""DICOM, through pydicom: a file, or a folder whose files are the slices of one series or of several."""

from pathlib import Path

from morphsynth.reading.formats.dicom.series import dicom_files, is_dicom, opened_dicom
from morphsynth.reading.stacks import stack_reader


def _recognises(name: str, head: bytes) -> bool:
    return any(map(is_dicom, Path(name).iterdir())) if Path(name).is_dir() else head[128:132] == b"DICM"


READER = stack_reader((".dcm", ".dicom", ".ima"), _recognises, opened_dicom, files=dicom_files)
