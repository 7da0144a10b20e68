"""Counts and clicks, as people, spreadsheets and viewers save them."""

import unicodedata
from pathlib import Path

import numpy as np
import pytest
import tifffile

import morphsynth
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
    return counts_for(list(map(Path, images)), read_counts(table(text, encoding)))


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


FROM_R = {
    "write.csv": '"","image","count"\n"1","a 1.tif",3\n"2","b.tif",NA\n"3","c.tif",1e+05\n',
    "write.csv2": '"";"image";"count";"area"\n"1";"a 1.tif";3;0,5\n"2";"b.tif";NA;NA\n"3";"c.tif";1e+05;2\n',
    "write.table": '"image" "count"\n"4" "a 1.tif" 3\n"7" "b.tif" NA\n"9" "c.tif" 1e+05\n',
    "with tabs and no quotes": "file.name\tcount\n1\ta 1.tif\t3\n2\tb.tif\tNA\n3\tc.tif\t100000\n",
    "with commas": '"image","count"\n"1","a 1.tif",3\n"2","b.tif",NA\n"3","c.tif",100000\n',
    "images as row names": '"","count"\n"a 1.tif",3\n"b.tif",NA\n"c.tif",1e+05\n',
    "one heading": '"count"\n"a 1.tif" 3\n"b.tif" NA\n"c.tif" 1e+05\n',
    "two headings": '"area" "count"\n"a 1.tif" 7.5 3\n"b.tif" NA NA\n"c.tif" 2 1e+05\n',
    "pandas": ",count\na 1.tif,3.0\nb.tif,\nc.tif,100000.0\n",
    "Excel": "Counts,,\nimage,area,count\na 1.tif,5,3\nb.tif,5,#N/A\nc.tif,5,100000\n",
}
FOOTERS = ["", "Total,100003\nMean,50001.5\nMean,7\nSD,n.d.\n", "\nCounted by AB, twice, blind, on 3/4/25\n"]


@pytest.mark.parametrize("text", FROM_R.values(), ids=FROM_R)
@pytest.mark.parametrize("footer", FOOTERS)
def test_row_names_missing_counts_and_footers(text, footer):
    assert counted(text + footer, "a 1.tif", "b.tif", "c.tif") == [3, None, 100_000]


def test_an_image_whose_count_is_missing_is_learnt_from_as_unmarked():
    Path("in").mkdir()
    for name, number in [("a", 2), ("b", 3), ("c", 4)]:
        pixels = np.full((40, 90), 10, np.uint8)
        for place in range(number):
            pixels[15:25, 5 + 20 * place : 15 + 20 * place] = 200
        tifffile.imwrite(f"in/{name}.tif", pixels)
    counts = table('"image" "count"\n"1" "a.tif" NA\n"2" "b.tif" 3\n"3" "c.tif" 4\n')
    answer = morphsynth.learn("in", counts, evaluations=30)
    assert [answer.program(f"in/{name}.tif") for name in "abc"] == [2, 3, 4]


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
        "# x y radius\n3.05e+01 1.0e+01 5\n",
        "# made by a script\n# x y\n30.5\t10\n# 3 4\n",
        "# x,y\n30.5 10\n",
        "% x y\n30.5,10\n",
        "# x y\n1 30.5 10\n",
        "#,x,y,remark\n1,30.5,10,\n",
        '"x" "y"\n"5" 30.5 10\n"6" NA NA\n',
        '"";"x";"y"\n"1";30,5;10\n',
        " ,Label,X,Y\n1,a.tif,30.5,10\n2,Mean,30.5,10\n3,SD,0,0\n",
        "x,y\n30.5,10\n\nClicked by AB, twice, blind\n",
    ],
)
def test_a_click_however_it_was_saved(text):
    assert read_clicks(table(text), BLANK) == ([(10, 30.5)], [])


@pytest.mark.parametrize("text", ["x,y\n30,5,10\n", "x,y\n30,NA\n", "x,y\nleft,top\n30,10\n"])
def test_a_click_is_never_guessed(text):
    with pytest.raises(MorphsynthError, match="line 2"):
        read_clicks(table(text), BLANK)


def test_clicks_in_a_unit():
    assert read_clicks(table("x (µm),y (µm)\n15,5\n"), Image(BLANK.pixels, (0.5, 0.5))) == ([(10, 30)], [])
    with pytest.raises(MorphsynthError, match="pixel_size="):
        read_clicks(Path("n.csv"), BLANK)


def test_naparis_points_keep_to_their_slice():
    tifffile.imwrite("a.tif", np.zeros((5, 40, 60), np.uint8), imagej=True, metadata={"axes": "ZYX"})
    points = table("index,axis-0,axis-1,axis-2\n0,0.0,1.0,2.0\n1,3.0,10.0,30.0\n")
    assert read_clicks(points, read_image("a.tif", slice=4)) == ([(10, 30)], [])
    with pytest.raises(MorphsynthError, match="several planes"):
        read_clicks(points, BLANK)
