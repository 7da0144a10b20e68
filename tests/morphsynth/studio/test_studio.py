"""The studio's server, through real requests on the loopback address."""

import base64
import csv
import http.client
import io
import signal
import socket
import subprocess
import sys
import threading
import time
import zipfile
from urllib.parse import urlsplit

import numpy as np
import pytest
import tifffile
from PIL import Image as Pillow

pytest.importorskip("fastapi")
import httpx

from morphsynth.reading.layout import Reading
from morphsynth.studio import gallery
from morphsynth.studio.completion import Completer
from morphsynth.studio.guard import LARGEST_MESSAGE, LARGEST_UPLOAD
from morphsynth.studio.keeping import kept_in
from morphsynth.studio.results import doubt_view
from morphsynth.studio.routes import images, programs, searches
from morphsynth.studio.server import serving
from morphsynth.studio.workspace import Workspace
from morphsynth.work.folder import Attempt, Offer
from morphsynth.work.marks import UNWANTED, WANTED, Mark, evidence, painted
from synth.rules.base import standard_rules

COUNTING = "input image: mask\nbig = keep(image, area > 50)\noutput count(big)\n"


def squares():
    """Three objects, of 16, 100 and 400 pixels."""
    image = np.zeros((40, 60), np.uint8)
    image[2:6, 2:6] = image[10:20, 10:20] = image[15:35, 30:50] = 255
    return image


def tiff(pixels, **options):
    tifffile.imwrite(file := io.BytesIO(), pixels, **options)
    return file.getvalue()


@pytest.fixture
def studio(workspace):
    """A client of a studio whose first image is the squares."""
    with (
        serving(workspace) as address,
        httpx.Client(base_url=address, trust_env=False, timeout=300) as client,
    ):
        upload(client, "squares.tif", tiff(squares()))
        yield client


def upload(studio, name, data):
    return studio.post("images", params={"name": name}, content=data)


def result(studio, text, image=1, **look):
    return studio.post(f"images/{image}/result", json={"text": text, **look}).json()


def ended(studio):
    while (reply := studio.get("search").json())["search"]["running"]:
        time.sleep(0.05)
    return reply


def test_only_the_token_opens_the_studio(studio, tmp_path):
    address = studio.base_url
    assert address.host == "127.0.0.1"
    assert "default-src 'self'" in studio.get("").headers["content-security-policy"]
    for path in (
        "/",
        "/images",
        "/main.js",
        f"{address.path[:-2]}/images",
        f"{address.path[:-1]}x/images",
        "/é/",
    ):
        assert studio.get(address.copy_with(path=path)).status_code == 403
    with kept_in(tmp_path) as keeper, serving(Workspace(keeper, Reading())) as other:
        assert urlsplit(other).path != address.path


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "localhost:{port}", 200),
        ("Host", "elsewhere.example:{port}", 403),
        ("Origin", "http://127.0.0.1:{port}", 200),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "http://elsewhere.example", 403),
        ("Origin", "null", 403),
    ],
)
def test_host_and_origin_are_checked(studio, header, value, status):
    assert (
        studio.post("undo", headers={header: value.format(port=studio.base_url.port)}).status_code == status
    )


def test_every_route_is_guarded(studio):
    routes = [route for part in (images, programs, searches) for route in part.routes.routes]
    assert len(routes) > 20
    for route in routes:
        [method], path = route.methods, route.path.format(image=1, kind="table")
        assert studio.request(method, studio.base_url.copy_with(path=path)).status_code == 403
        for header in ({"Host": "elsewhere.example"}, {"Origin": "http://elsewhere.example"}):
            assert studio.request(method, path[1:], headers=header).status_code == 403


def raw_status(studio, method, path, headers=None):
    """A request whose path is not tidied, and whose body is never sent."""
    connection = http.client.HTTPConnection(studio.base_url.host, studio.base_url.port)
    try:
        connection.request(method, studio.base_url.path + path, headers=headers or {})
        return connection.getresponse().status
    finally:
        connection.close()


def test_no_other_file_is_served(studio):
    paths = ("../app.py", "..%2Fapp.py", "..", "static/main.js", "docs", "openapi.json")
    assert {raw_status(studio, "GET", path) for path in paths} == {404}


def test_a_large_request_is_refused_before_it_is_read(studio):
    assert raw_status(studio, "POST", "images?name=a", {"Content-Length": LARGEST_UPLOAD + 1}) == 413
    assert raw_status(studio, "PUT", "program", {"Content-Length": LARGEST_MESSAGE + 1}) == 413
    assert raw_status(studio, "POST", "images?name=a", {"Transfer-Encoding": "chunked"}) == 411


def test_the_name_of_an_upload_is_only_a_name(studio, tmp_path):
    names = [str(tmp_path / "a.tif"), "sample:coins"]
    for name in names:
        listed = upload(studio, name, tiff(squares())).json()["images"]
    assert [(image["name"], image["width"]) for image in listed[1:]] == [(name, 60) for name in names]
    assert list(tmp_path.iterdir()) == []


def test_a_bad_upload_is_named_and_changes_nothing(studio, workspace, monkeypatch):
    assert "cannot read notes.txt" in upload(studio, "notes.txt", b"no image").json()["error"]
    monkeypatch.setattr(gallery, "MOST_IMAGES", 1)
    assert "up to 1 images" in upload(studio, "more.tif", tiff(squares())).json()["error"]
    assert len(studio.get("images").json()["images"]) == 1
    assert len(list((workspace.keeper.folder / "dropped").iterdir())) == 1


def stack():
    """Two times of three slices of two channels, with the squares on one plane."""
    planes = np.zeros((2, 3, 2, 40, 60), np.uint8)
    planes[1, 2, 0] = squares()
    return tiff(planes, imagej=True, metadata={"axes": "TZCYX"})


def test_a_stack_is_one_image_with_a_position(studio):
    image = upload(studio, "s.tif", stack()).json()["images"][1]
    assert (image["times"], image["slices"], image["channels"]) == (2, 3, ["Channel 1", "Channel 2"])
    for time_, slice_, channel, answer in [(2, 3, 1, "2"), (2, 3, 2, "0"), (1, 3, 1, "0"), (2, 2, 1, "0")]:
        studio.put("images/2/position", json={"time": time_, "slice": slice_, "channel": channel})
        assert result(studio, COUNTING, 2)["answer"] == answer
    assert "no such plane" in studio.put("images/2/position", json={"time": 3, "slice": 1, "channel": 1}).text
    studio.put("images/2/position", json={"time": 1, "slice": 1, "channel": 1})
    table = studio.post("images/2/downloads/table", json={"text": COUNTING}).text
    assert {row["image"] for row in csv.DictReader(io.StringIO(table))} == {
        "squares.tif",
        "s.tif [time 2] [slice 3]",
    }


def test_a_question_that_names_no_channel_is_about_the_one_in_view(studio):
    upload(studio, "s.tif", stack())
    studio.put("images/2/position", json={"time": 2, "slice": 3, "channel": 1})
    studio.post("images/2/ask", json={"text": "count the particles"})
    assert result(studio, ended(studio)["text"], 2)["answer"] == "3"
    studio.put("images/2/position", json={"time": 2, "slice": 3, "channel": 2})
    studio.post("images/2/ask", json={"text": "count the particles in channel 1"})
    assert result(studio, ended(studio)["text"], 2)["answer"] == "3"


def test_a_volume_is_answered_whole_and_shown_by_slices(keeper, tmp_path):
    volume = np.zeros((5, 40, 60), np.uint8)
    volume[:2] = volume[4] = squares()
    tifffile.imwrite(tmp_path / "v.tif", volume, imagej=True, metadata={"axes": "ZYX"})
    workspace = Workspace(keeper, Reading(volume=True))
    workspace.gallery.add([str(tmp_path / "v.tif")])
    with serving(workspace) as address, httpx.Client(base_url=address, trust_env=False) as studio:
        replies = []
        for number in (1, 3, 2):
            studio.put("images/1/position", json={"time": 1, "slice": number, "channel": 1})
            replies.append(result(studio, COUNTING))
    assert [reply["answer"] for reply in replies] == ["4"] * 3
    assert replies[0]["objects"] == replies[2]["objects"] != replies[1]["objects"]


def test_a_slow_program_gets_a_preview_with_the_same_objects(studio, monkeypatch):
    upload(studio, "large.tif", tiff(np.kron(squares(), np.ones((10, 10), np.uint8))))
    text = COUNTING.replace("50", "5000")
    monkeypatch.setattr("morphsynth.studio.previews.QUICK", 1e-9)
    result(studio, text, 2)
    moved = result(studio, text, 2, change=[0, 20000], quick=True)
    assert (moved["preview"], "area > 20000" in moved["text"], "answer" in moved) == (True, True, False)
    shown = np.array(Pillow.open(io.BytesIO(base64.b64decode(moved["objects"].partition(",")[2])))) != 0
    assert shown.shape[1] < 200
    assert shown.mean() == pytest.approx(400 / 2400, abs=0.03)


@pytest.mark.parametrize("quick", [False, True])
def test_an_image_with_nan_at_another_pixel_size(studio, monkeypatch, quick):
    levels = np.kron(squares(), np.ones((10, 10), np.float32)) + np.indices((400, 600), np.uint8)[0] % 3
    levels[:, 400:] = levels[150, 150] = np.nan
    upload(studio, "gaps.tif", tiff(levels, imagej=True, resolution=(10, 10), metadata={"unit": "um"}))
    assert {
        studio.get(f"images/2{part}").status_code for part in ("", "/thumbnail", "/picture?black=0&white=255")
    } == {200}
    text = "input image: grey at 1 um\noutput count(keep(threshold(image, otsu), area > 50))"
    monkeypatch.setattr("morphsynth.studio.previews.QUICK", 1e-9)
    assert result(studio, text, 2)["answer"] == "2"
    moved = result(studio, text, 2, change=[0, 150], quick=quick)
    shown = np.array(Pillow.open(io.BytesIO(base64.b64decode(moved["objects"].partition(",")[2])))) != 0
    assert shown.mean() == pytest.approx(200 / 2400, abs=0.02)


def test_a_number_with_a_unit_moves_in_that_unit(studio):
    upload(studio, "fine.tif", tiff(squares(), imagej=True, resolution=(2, 2), metadata={"unit": "um"}))
    text = "input image: mask\noutput total_area(keep(image, area > 10 um2))"
    assert result(studio, text, 2)["answer"] == "500 in pixels, 125 um2"
    moved = result(studio, text, 2, change=[0, 30])
    assert "area > 30 um2" in moved["text"]
    assert moved["answer"] == "400 in pixels, 100 um2"


def test_the_cache_follows_a_change_of_scale(studio):
    text = "input image: grey up to {}\noutput mean_level(image, image > 0)"
    assert [result(studio, text.format(white))["answer"] for white in (255, 65535)] == ["255", "65535"]


def test_a_fault_comes_with_its_place(studio):
    problem = result(studio, COUNTING.replace("area", "aera"))["problem"]
    assert problem == {"message": "unknown name 'aera'; did you mean 'area'?", "line": 2, "column": 19}
    assert (
        "from 1 to"
        in result(studio, "input x: mask\noutput opening(x, square(3))", change=[0, 0])["problem"]["message"]
    )


def test_a_refused_question_puts_the_last_answer_among_the_earlier_ones(studio):
    studio.post("images/1/ask", json={"text": "count the particles"})
    text = ended(studio)["text"]
    assert result(studio, text)["answer"] == "3"
    studio.post("images/1/ask", json={"text": "the particles that are frobnicated"})
    reply = ended(studio)
    assert "frobnicated" in reply["search"]["error"]
    assert (reply["text"], reply["attempts"]) == ("", ["count the particles"])
    assert studio.put("attempt", json={"attempt": 0}).json()["text"] == text


def test_a_cancelled_question_changes_nothing(workspace):
    [source] = workspace.gallery.add(["sample:coins"])
    before = set(threading.enumerate())
    workspace.ask("count the coins", source)
    workspace.stop()
    assert not workspace.search.running
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert (workspace.work.attempts, workspace.search.error) == ([], "")


def test_a_second_image_goes_with_the_question(workspace, tmp_path):
    seeds = np.zeros((300, 400), np.uint8)
    seeds[50, 50] = 255
    Pillow.fromarray(seeds).save(tmp_path / "seeds.png")
    workspace.work.companions = {"seeds": str(tmp_path / "seeds.png")}
    workspace.gallery.add(["sample:shapes"])
    with serving(workspace) as address, httpx.Client(base_url=address, trust_env=False) as studio:
        studio.post("images/1/ask", json={"text": "count the particles that contain seeds"})
        assert result(studio, ended(studio)["text"])["answer"] == "1"
        assert result(studio, "input image: mask\noutput count(image)")["answer"] == "14"


def test_downloads_cover_every_image_or_say_why_not(studio):
    def download(kind):
        return studio.post(f"images/1/downloads/{kind}", json={"text": COUNTING})

    upload(studio, "=squares.tif", tiff(squares()[:, :25]))
    upload(studio, "squares.tif", tiff(squares()[:, 25:]))
    rows = [(row["image"], float(row["area"])) for row in csv.DictReader(io.StringIO(download("table").text))]
    assert rows == [("squares.tif", 100), ("squares.tif", 400), ("'=squares.tif", 100), ("squares.tif", 400)]
    with zipfile.ZipFile(io.BytesIO(download("masks").content)) as archive:
        names = [name for name in archive.namelist() if name.endswith(".png")]
        areas = [np.count_nonzero(Pillow.open(io.BytesIO(archive.read(name)))) for name in names]
    assert sorted(areas) == [100, 400, 500]
    studio.post("samples")
    assert "fails on sample:coins" in download("table").json()["error"]


def test_marks_are_undone_across_images(studio):
    upload(studio, "second.tif", tiff(squares()))
    for image in (1, 2):
        studio.post(f"images/{image}/marks", json={"wanted": True, "points": [[3, 3]]})
    studio.delete("images/1/marks")
    replies = [studio.post("undo").json() for _ in range(4)]
    found = [(reply["changed"], [len(image["marks"]) for image in reply["images"]]) for reply in replies]
    assert found == [(1, [1, 1]), (2, [1, 0]), (1, [0, 0]), (None, [0, 0])]


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("images/1/marks", '{"wanted": true, "points": [[60, 3]]}', "inside the image"),
        ("images/1/marks", '{"wanted": true, "points": [[NaN, 3]], "width": 3}', "less than"),
        ("images/9/ask", '{"text": "count the cells"}', "no longer in the studio"),
        ("images/1/ask", '{"text": "\\ud800"}', "unicode"),
        ("images/1/corrections", '{"wish": "missed", "points": [[3, 3]]}', "no answer to correct"),
        ("learn", '{"budget": 5}', "nothing to learn from"),
    ],
)
def test_bad_input_is_refused_with_its_cause(studio, path, body, cause):
    assert (
        cause in studio.post(path, content=body, headers={"Content-Type": "application/json"}).json()["error"]
    )


@pytest.mark.parametrize("width", [1, 3, 5, 9, 21])
def test_a_stroke_is_as_wide_as_the_brush(width):
    canvas = painted([Mark(wanted=True, points=[(-5, 20.5), (70, 20.5)], width=width)], (40, 60))
    assert np.flatnonzero(canvas[:, 30]).tolist() == list(range(20 - width // 2, 21 + width // 2))


def test_a_later_mark_overrules_an_earlier_one():
    clicks = [
        Mark(wanted=wanted, points=[point]) for wanted, point in [(1, (7.9, 2.1)), (1, (9, 9)), (0, (9, 9))]
    ]
    found = evidence(clicks, (40, 60))
    assert (list(found.wanted), list(found.unwanted)) == ([(2, 7)], [(9, 9)])
    canvas = painted([Mark(wanted=True, points=[(9, 9)], width=11), clicks[2]], (40, 60))
    assert (canvas[9, 9], canvas[9, 13]) == (UNWANTED, WANTED)


def test_the_place_to_mark_is_the_widest_unmarked_disagreement(studio, workspace):
    offers = [Offer(COUNTING.replace("50", limit), 1) for limit in ("5", "50", "200")]
    workspace.work.attempts = [Attempt(offers=(*offers, Offer("input x: mask\noutput ~x", 0.5)))]
    workspace.work.attempt, entry = 0, workspace.gallery[1]
    for corner, side in ((10, 10), (2, 4)):
        spot = doubt_view(workspace, entry)["spot"]
        assert corner < spot["x"] < corner + side
        assert corner < spot["y"] < corner + side
        workspace.add_mark(entry, Mark(wanted=False, points=[(spot["x"], spot["y"])], width=19))
    assert doubt_view(workspace, entry) == {"compared": 3}


def test_completion_goes_on_from_the_last_words():
    complete = Completer(standard_rules())
    assert complete("Count the ELON")[0].text == "Count the elongated"
    assert complete("the branch p")[0].text == "the branch point"
    assert complete("the xyzzy") == complete("") == []


def test_a_port_in_use_is_reported(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, errors = command("studio", "--no-browser", "--port", taken.getsockname()[1])
    assert status == 2
    assert "choose another --port" in errors


@pytest.mark.skipif(sys.platform == "win32", reason="there is no signal that a process can catch")
def test_the_command_serves_its_images_and_has_them_again_the_next_time():
    arguments = [sys.executable, "-m", "morphsynth", "studio", "sample:coins", "--no-browser"]
    for dropped in ("a.tif", "b.tif"):
        with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
            try:
                address = process.stdout.readline().split()[-1]
                with httpx.Client(base_url=address, trust_env=False, timeout=300) as studio:
                    listed = upload(studio, dropped, tiff(squares())).json()["images"]
            finally:
                process.send_signal(signal.SIGTERM)
        assert process.returncode == 0
    assert [image["name"] for image in listed] == ["sample:coins", "a.tif", "b.tif"]
