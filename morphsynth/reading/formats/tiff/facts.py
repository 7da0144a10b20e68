"""The calibration, the channels' names and the depth that each maker of TIFFs states in its own way."""

import re
from pathlib import Path
from typing import Any

from morphsynth.reading.pixel_sizes import METRE, known_steps, micrometres_in

CENTIMETRE_TIFF = 3  # of the tag ResolutionUnit
ZEISS_COLUMNS = 1024  # a Zeiss SEM states the size of a pixel for a picture of this width


def tiff_facts(
    file: Any, images: list[tuple[Any, list[Path]]], series: Any
) -> tuple[dict[str, float], tuple[str, ...], int | None]:
    """The spacing in micrometres, the channels' names and the bits. A bare resolution is for printing."""
    page = series.keyframe
    bits, names = page.bitspersample, []
    if images:
        pixels = images[min(file.series.index(series), len(images) - 1)][0]
        names = [channel.get("Name", "") for channel in pixels.findall("{*}Channel")]
        bits = int(pixels.get("SignificantBits", bits))
        steps = {
            axis: float(pixels.get(f"PhysicalSize{axis}", 0))
            * micrometres_in(pixels.get(f"PhysicalSize{axis}Unit", "um"))
            for axis in "ZYX"
        }
    elif file.is_lsm:
        names = (file.lsm_metadata.get("ChannelColors") or {}).get("ColorNames", [])
        steps = {axis: METRE * file.lsm_metadata.get(f"VoxelSize{axis}", 0) for axis in "ZYX"}
    elif file.is_imagej:
        steps = imagej_steps(file.imagej_metadata, page)
    else:
        steps = dict(zip("YX", instrument_steps(file, page), strict=True))
    if page.tags.valueof("Orientation", 1) > 4:
        steps["Y"], steps["X"] = steps["X"], steps["Y"]
    return known_steps(steps), tuple(names), bits if 8 < bits < 16 else None


def imagej_steps(stated: dict[str, Any], page: Any) -> dict[str, float]:
    """The resolution counts pixels to the unit of the description; but with `um`, its own centimetres win."""
    across, down = (1 / per_unit if per_unit else 0 for per_unit in page.resolution)
    units = {
        axis: micrometres_in(stated.get(f"{axis.lower()}unit", stated.get("unit", ""))) for axis in "ZYX"
    }
    if page.tags.valueof("ResolutionUnit") == CENTIMETRE_TIFF and units["X"] != 1e4:
        # With any other unit ImageJ takes one and the tag says the other, so there is no calibration.
        units["X"] = units["Y"] = 1e4 if stated.get("unit") == "um" else 0
    steps = {"Z": abs(float(stated.get("spacing", 1))), "Y": down, "X": across}
    return {axis: steps[axis] * units[axis] for axis in "ZYX"}


def instrument_steps(file: Any, page: Any) -> tuple[float, float]:
    """The height and the width of a pixel in Aperio's, FEI's or Zeiss's tags; otherwise 0."""
    if file.is_svs and (stated := re.search(r"\|\s*MPP\s*=\s*(\d*[.,]?\d+)", page.description)):
        return (float(stated[1].replace(",", ".")),) * 2
    if file.is_fei and (scan := file.fei_metadata.get("Scan") or file.fei_metadata.get("EScan")):
        width = scan.get("PixelWidth") or 0
        return METRE * float(scan.get("PixelHeight") or width), METRE * float(width)
    if file.is_sem and len(said := file.sem_metadata.get("ap_image_pixel_size", ())) == 3:
        return (float(said[1]) * micrometres_in(said[2]),) * 2
    if file.is_sem and len(said := file.sem_metadata.get("ap_pixel_size", ())) == 3:
        return (float(said[1]) * micrometres_in(said[2]) * ZEISS_COLUMNS / page.imagewidth,) * 2
    return 0, 0
