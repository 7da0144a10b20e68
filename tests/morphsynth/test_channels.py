"""Programs that read several channels: asked, run, in a batch and exported."""

import csv
import json
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile

import morphsynth
from benchmarks.wordings.specimens import Specimen

SPECIMEN = Specimen(1)
PLANES = {name: image.pixels for name, image in SPECIMEN.cells.items()}
POSITIVE = """input image: grey from channel "DAPI"
input gfp: grey up to 255 from channel "GFP"
output count(keep(image > level(image, otsu), intensity(gfp) > 80))
"""


def saved(path, names=tuple(PLANES)):
    Path(path).parent.mkdir(exist_ok=True)
    pixels, metadata = (
        np.stack([PLANES[name] for name in names]),
        {"axes": "CYX", "Channel": {"Name": list(names)}},
    )
    tifffile.imwrite(path, pixels, ome=True, photometric="minisblack", metadata=metadata)
    return path


def test_a_program_finds_its_channels_by_name_in_any_order(command):
    question = "count the nuclei positive for GFP"
    status, printed, _ = command("ask", saved("in/a.ome.tif"), question, "--json", "-o", "asked")
    assert (status, json.loads(printed)["value"]) == (0, 2)
    assert list(Path("asked").glob("*overlay.png"))
    saved("in/b.ome.tif", ("GFP", "actin", "DAPI"))
    saved("in/c.ome.tif", ("DAPI", "actin"))
    status, _, errors = command("run", "asked/program.morph", "in", "-o", "out", "--jobs", "1")
    rows = list(csv.DictReader(Path("out/results.csv").read_text("utf-8-sig").splitlines()))
    assert [row["value"] for row in rows[:2]] == ["2", "2"]
    assert status != 0 and "no channel 'GFP'" in errors


def test_channels_are_exported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = morphsynth.parse(POSITIVE)
    Path("pipeline.py").write_text(program.to_python(), "utf-8")
    assert program(PLANES) == runpy.run_path("pipeline.py")["run"](PLANES["DAPI"], gfp=PLANES["GFP"]) == 2
    path = saved("a.ome.tif", ("GFP", "DAPI"))
    done = subprocess.run([sys.executable, "pipeline.py", path], capture_output=True, text=True)
    assert done.stdout.split()[-1] == "2", done.stderr


def test_channels_are_read_by_tiles_and_by_the_report(command):
    Path("p.morph").write_text(POSITIVE.split("output")[0] + "output count((image > 100) & (gfp > 80))")
    status, printed, errors = command("run", "p.morph", saved("a.ome.tif"), "--tile", "128", "--json")
    assert status == 0 and '"value": 2' in printed, errors
    assert command("run", "p.morph", "a.ome.tif", "--report", "r.html")[0] == 0


@pytest.mark.parametrize(("level", "share"), [(0, 0), (150, 100)])
def test_none_or_all_may_be_positive(level, share):
    marker = SPECIMEN.photograph(10 + level * sum(SPECIMEN.nuclei)).pixels
    answer = morphsynth.ask({"DAPI": PLANES["DAPI"], "EdU": marker}, "percent of EdU-positive nuclei")
    assert answer.value == share
    assert any("is over" in text for text in answer.assumptions)
    assert any("negative control" in text for text in answer.warnings) == bool(share)


def test_a_row_of_a_child_has_the_number_of_its_parent():
    table = morphsynth.ask(PLANES, "area of each spot in channel 3 inside the nuclei").value
    assert sorted(np.unique(table["parent"], return_counts=True)[1]) == [1, 2, 3]


def test_the_colours_of_a_merge_are_channels():
    merge = np.stack([PLANES["foci"], PLANES["GFP"], PLANES["DAPI"]], axis=-1)
    assert morphsynth.ask(merge, "count the GFP-positive nuclei in the blue channel").value == 2


def test_a_nuclear_dye_may_come_alone_but_no_other():
    assert morphsynth.ask(PLANES["DAPI"], "count the nuclei in the Hoechst channel").value == 6
    with pytest.raises(morphsynth.MorphsynthError, match="one channel"):
        morphsynth.ask(PLANES["DAPI"], "count the nuclei in the GFP channel")


def test_a_volume_is_measured_in_another_channel(tmp_path):
    z, y, x = np.indices((20, 40, 80))
    balls = np.linalg.norm([z - 10, y - 20, x % 40 - 20], axis=0) < 8
    pixels = np.stack([200 * balls, np.where(x < 40, 30, 90) * balls], axis=1).astype(np.uint8)
    tifffile.imwrite(tmp_path / "v.tif", pixels, imagej=True, metadata={"axes": "ZCYX"})
    table = morphsynth.ask(
        tmp_path / "v.tif", "mean intensity of channel 2 in each nucleus in channel 1"
    ).value
    assert sorted(list(table.values())[-1]) == [30, 90]


def test_dim_cells_are_grown_to_their_edge():
    bodies = [SPECIMEN.disk(y, x, 26) for y, x in SPECIMEN.places]
    actin = SPECIMEN.photograph(10 + 200 * sum(bodies[:3]) + 45 * sum(bodies[3:])).pixels
    areas = morphsynth.ask({"DAPI": PLANES["DAPI"], "actin": actin}, "area of each cell").value["value"]
    assert areas == pytest.approx([np.pi * 26**2] * 6, rel=0.2)


def test_a_label_image_is_measured_in_a_flat_channel_of_its_own_file():
    cells = np.zeros((40, 100), np.uint16)
    cells[10:30, 10:90] = np.arange(1, 5).repeat(20)
    gfp = np.where(cells > 2, 1200, 200).astype(np.uint16)
    answer = morphsynth.ask(cells, "mean gfp intensity in each cell", inputs={"gfp": gfp})
    assert [*answer.value.values()][-1].tolist() == [200, 200, 1200, 1200]
