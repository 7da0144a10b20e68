"""Counts and clicks, as people, spreadsheets and viewers save them."""

import unicodedata
from pathlib import Path

import numpy as np
import pytest
import tifffile

from morphsynth import Image, MorphsynthError, read_image
from morphsynth.reading.annotations.clicks import read_clicks
from morphsynth.reading.annotations.counts import counts_for, read_count, read_counts

BLANK = Image(np.zeros((40, 60), np.uint8))


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def table(text, encoding="utf-8"):
    Path("n.csv").write_bytes(text.encode(encoding))
    return Path("n.csv")


def counted(text, *images, encoding="utf-8"):
    return counts_for(list(map(Path, images)), read_counts(table(text, encoding)), "n.csv")


@pytest.mark.parametrize(
    "text",
    [
        "Plate 7,\n,\nImage,Count\nété.tif,1276\n\nTotal,\n",
        "sep=;\r\nimage;count\r\nété.tif;1.276\r\n",
        'image,count\rété.tif,"1,276"\r',
        "image\tcount\t\nété.tif\t1\xa0276\t\n",
        "image;count\nÉTÉ;1’276\n",
        "# by hand\n count , file \n1276.0, C:\\scans\\été.tif\n",
        "image;count\nété.tif;1,276E+03\n",
        "Slice,Count,Total Area\nété.tif,1276,50.5\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_count_however_it_was_saved(text, encoding):
    assert counted(text, unicodedata.normalize("NFD", "in/été.tif"), encoding=encoding) == [1276]


def test_a_count_alone():
    assert read_count(table("1,276\r\n")) == 1276


def test_namesakes_are_told_by_their_folders():
    text = "image,count\nday1/a.tif,3\nday2\\a.tif,4\n"
    assert counted(text, "x/day2/a.tif", "x/day1/a.tif") == [4, 3]
    with pytest.raises(MorphsynthError, match="in another folder"):
        counted(text, "day3/a.tif")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("image,count\na.tif,1,276\n", "line 2: it has more fields than the header"),
        ("image;count\na.tif;2.000\n", "could be 2 or 2000"),
        ("image,count\na.tif,3\na.tif,4\n", "the counts 3 and 4"),
        ("image,count,count\na.tif,3,4\n", "several columns"),
        ("image,count\na.tif,2.5\n", "line 2: it needs a whole number"),
    ],
)
def test_a_count_is_never_guessed(text, message):
    with pytest.raises(MorphsynthError, match=message):
        counted(text, "a.tif")


@pytest.mark.parametrize(
    "text",
    [
        "Plate 7,\n,\nx,y\n30.5,10\n",
        "Y;X\n10;30,5\n",
        "row column\n10 30.5\n",
        "index,axis-0,axis-1\n0,10.0,30.5\n",
        "index,axis-0,axis-1,axis-2\n0,0.0,10.0,30.5\n",
        " \tX\tY\n1\t30.500\t10.000\n",
    ],
)
def test_a_click_however_it_was_saved(text):
    assert read_clicks(table(text), BLANK) == ([(10, 30.5)], [])


def test_clicks_in_a_unit():
    assert read_clicks(table("x (µm),y (µm)\n15,5\n"), Image(BLANK.pixels, (0.5, 0.5))) == ([(10, 30)], [])
    with pytest.raises(MorphsynthError, match="--pixel-size"):
        read_clicks(Path("n.csv"), BLANK)


def test_naparis_points_keep_to_their_slice():
    tifffile.imwrite("a.tif", np.zeros((5, 40, 60), np.uint8), imagej=True, metadata={"axes": "ZYX"})
    points = table("index,axis-0,axis-1,axis-2\n0,0.0,1.0,2.0\n1,3.0,10.0,30.0\n")
    assert read_clicks(points, read_image("a.tif", slice=4)) == ([(10, 30)], [])
    with pytest.raises(MorphsynthError, match="several planes"):
        read_clicks(points, BLANK)
