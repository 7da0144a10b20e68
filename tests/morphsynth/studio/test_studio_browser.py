"""The studio and the report as a user meets them, in headless Chromium."""

import csv
import io
import re
import runpy
import shutil
import subprocess
import sys
import threading
import zipfile
from contextlib import contextmanager

import numpy as np
import pytest
import tifffile
from PIL import Image as Pillow

pytest.importorskip("fastapi")
pytest.importorskip("playwright")
from playwright.sync_api import expect, sync_playwright

import morphsynth
from morphsynth.report.pages import answer_report
from morphsynth.studio.server import serving

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on PATH")]
PATIENCE = 180_000  # milliseconds; a first run compiles kernels
MARKUP = "<img src=x onerror=alert(1)>"
WIDTH, HEIGHT = 160, 120
# The x, y and radius of each disk.
LARGE, SMALL = [(30, 30, 14), (120, 40, 16), (70, 85, 15)], [(75, 25, 5), (130, 95, 6)]


def disks(circles):
    rows, columns = np.mgrid[:HEIGHT, :WIDTH]
    return np.any([np.hypot(columns - x, rows - y) <= radius for x, y, radius in circles], axis=0)


def png(name, circles):
    noise = np.random.default_rng(0).normal(0, 4, (HEIGHT, WIDTH))
    Pillow.fromarray((60 + 120 * disks(circles) + noise).astype(np.uint8)).save(file := io.BytesIO(), "png")
    return {"name": name, "mimeType": "image/png", "buffer": file.getvalue()}


@pytest.fixture(scope="module")
def browser():
    flags = [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    expect.set_options(timeout=PATIENCE)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=CHROMIUM, args=flags) as browser,
    ):
        yield browser


@contextmanager
def visited(browser, address):
    """A page that must log no error, and load nothing from elsewhere."""
    with browser.new_page(viewport={"width": 1280, "height": 800}) as page:
        faults = []
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith((address, "blob:")) or faults.append(sent.url))
        page.goto(address)
        yield page
        assert faults == []


@pytest.fixture
def page(browser, workspace):
    """A studio with two images: all five disks, which is in view, and two of the large ones."""
    with serving(workspace) as address, visited(browser, address) as page:
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Choose images").click()
        chooser.value.set_files([png(f"{MARKUP}.png", LARGE[:2]), png("five.png", LARGE + SMALL)])
        expect(page.locator("#caption")).to_contain_text("five.png")
        yield page


def on_screen(page, x, y):
    """Where a pixel's centre is, while the image fits the canvas."""
    box = page.locator("#canvas").bounding_box()
    scale = min((box["width"] - 32) / WIDTH, (box["height"] - 104) / HEIGHT)
    return (
        box["x"] + box["width"] / 2 + (x + 0.5 - WIDTH / 2) * scale,
        box["y"] + box["height"] / 2 + (y + 0.5 - HEIGHT / 2) * scale,
    )


def colours_at(page, points):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    screen = Pillow.open(io.BytesIO(page.screenshot())).convert("RGB")
    return np.array([screen.getpixel(tuple(map(int, on_screen(page, x, y)))) for x, y, *_ in points])


def tinted(page):
    return (np.ptp(colours_at(page, LARGE + SMALL), axis=1) > 15).tolist()


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def downloaded(page, kind, folder):
    page.locator("#downloads summary").click()
    with page.expect_download() as download:
        page.locator(f"[data-download={kind}]").click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_ask_look_at_a_step_try_the_others_and_download(page, tmp_path):
    question, answer = page.get_by_role("combobox", name="Question"), page.locator("#answer")
    question.fill(f"count the {MARKUP}")
    question.press("Enter")
    expect(page.locator("#search-error")).to_be_visible()
    question.fill("count the larg")
    expect(page.get_by_role("option").first).to_contain_text("large")
    question.press("Tab")
    page.keyboard.type(" particles\n")
    expect(answer).to_have_text("3")
    expect(page.locator("#notes")).to_contain_text("count(large(particles))")
    assert tinted(page) == [True, True, True, False, False]

    page.locator("#steps button", has_text="A mask of 5 objects").first.click()
    expect(page.locator("#caption")).to_contain_text("a mask of 5 objects")
    assert tinted(page) == [True] * 5

    page.get_by_role("button", name="Try on all").click()
    for name, gives in ((f"{MARKUP}.png", "2"), ("five.png", "3")):
        expect(page.locator("#gallery li", has_text=name).locator(".gives")).to_have_text(gives)

    pixels = np.array(Pillow.open(io.BytesIO(png("", LARGE + SMALL)["buffer"])))
    assert morphsynth.load(downloaded(page, "program", tmp_path))(pixels) == 3
    assert runpy.run_path(downloaded(page, "python", tmp_path))["run"](pixels) == 3
    rows = csv.DictReader(downloaded(page, "table", tmp_path).read_text("utf-8-sig").splitlines())
    assert [row["image"] for row in rows] == [f"{MARKUP}.png"] * 2 + ["five.png"] * 3
    with zipfile.ZipFile(downloaded(page, "masks", tmp_path)) as archive:
        mask = np.array(Pillow.open(io.BytesIO(archive.read("five.labels.png")))) != 0
    assert np.mean(mask != disks(LARGE)) < 0.02
    assert "count the large particles" in downloaded(page, "report", tmp_path).read_text("utf-8")


def test_edit_the_text_and_drag_a_number(page):
    editor, answer = page.get_by_label("The program's text"), page.locator("#answer")
    text = f"input image: grey\nbig = keep(threshold(image, otsu), area > 300)  # {MARKUP}\noutput count(big)"
    page.get_by_role("radio", name="Text").check()
    editor.fill(text.replace("area", "aera"))
    expect(page.locator("#problem")).to_have_text("Line 2: unknown name 'aera'; did you mean 'area'?")
    expect(page.locator("#underlay mark")).to_have_text("aera")
    editor.fill(text)
    expect(answer).to_have_text("3")
    expect(page.locator("#problem")).to_be_hidden()

    page.get_by_role("radio", name="Steps").check()
    box = page.get_by_role("slider", name="area >").bounding_box()
    middle = box["y"] + box["height"] / 2
    drag(page, (box["x"] + box["width"] / 3, middle), (box["x"] - 20, middle))
    expect(page.locator("#steps code").nth(1)).to_contain_text("area > 0)")
    expect(answer).to_have_text("5")
    assert tinted(page) == [True] * 5
    with page.expect_response(lambda reply: "area > 750" in (reply.request.post_data or "")):
        page.get_by_label("area >, exactly").fill("750")
        page.keyboard.press("Enter")
    page.reload()
    expect(answer).to_have_text("1")
    assert tinted(page) == [False, True, False, False, False]


def test_paint_undo_reload_and_learn(page):
    marks = page.locator("#gallery .gives").last
    page.get_by_role("radio", name="Draw examples").check()
    page.get_by_role("slider", name="Brush").fill("5")
    for x, y, radius in LARGE[:2]:
        drag(page, on_screen(page, x - radius + 4, y), on_screen(page, x + radius - 4, y))
    page.get_by_role("radio", name="Unwanted").check()
    drag(page, on_screen(page, 5, 62), on_screen(page, 155, 62))
    drag(page, on_screen(page, 65, 85), on_screen(page, 75, 85))
    expect(marks).to_have_text("4 marks")
    page.get_by_role("button", name="Undo").click()
    expect(marks).to_have_text("3 marks")

    page.reload()
    expect(marks).to_have_text("3 marks")
    (red, _, blue), (other_red, _, other_blue) = colours_at(page, [LARGE[0], (100, 62)])
    assert blue > red + 100
    assert other_red > other_blue + 100

    page.get_by_role("button", name="Learn from my marks").click()
    expect(page.locator("#notes")).to_contain_text("on the examples")
    expect(page.locator("#doubt")).to_be_visible()
    page.get_by_role("radio", name="Ask a question").check()
    expect(page.locator("#answer")).to_contain_text("A mask of")
    expect(page.locator("body")).not_to_have_class(re.compile("working"))
    assert tinted(page)[2], "the large disk without a mark is found"


def test_click_and_stop_a_search_that_cannot_succeed(page):
    page.get_by_role("radio", name="Draw examples").check()
    page.get_by_role("radio", name="Click objects").check()
    page.locator("#gallery .thumbnail").first.click()
    page.mouse.click(*on_screen(page, 30, 30))
    # On a copy of the image, the same object is unwanted: no program satisfies both.
    page.locator("#files").set_input_files([png("copy.png", LARGE[:2])])
    expect(page.locator("#caption")).to_contain_text("copy.png")
    page.mouse.click(*on_screen(page, 120, 40))
    page.get_by_role("radio", name="Unwanted").check()
    page.mouse.click(*on_screen(page, 30, 30))
    expect(page.locator("#gallery .gives")).to_have_text(["1 mark", "", "2 marks"])
    page.get_by_label("Time to search").select_option("120")
    page.get_by_role("button", name="Learn from my marks").click()
    expect(page.locator("#progress")).to_contain_text("Best fit to your marks so far")
    page.get_by_role("button", name="Stop and keep").click()
    expect(page.locator("#progress")).to_be_hidden()
    expect(page.locator("#notes")).to_contain_text("the best program so far")
    expect(page.locator("#steps li").last).to_contain_text("output")


def test_drop_pan_zoom_and_contrast(page):
    data = page.evaluate_handle(
        """(bytes) => {
          const data = new DataTransfer();
          data.items.add(new File([new Uint8Array(bytes)], "dropped.png"));
          return data;
        }""",
        list(png("", LARGE[:1])["buffer"]),
    )
    with page.expect_response(re.compile("3/picture")):
        page.dispatch_event("main", "drop", {"dataTransfer": data})
    page.get_by_text("Contrast").click()

    def until_lit(point, lit):
        for _ in range(100):
            if (colours_at(page, [point]).min() > 200) == lit:
                return
        pytest.fail(f"{point} stays {'dark' if lit else 'lit'}")

    until_lit((30, 30), True)
    until_lit((100, 30), False)
    drag(page, on_screen(page, 30, 30), on_screen(page, 100, 30))
    until_lit((100, 30), True)
    until_lit((100, 52), False)
    page.mouse.wheel(0, -400)
    until_lit((100, 52), True)
    page.get_by_text("Contrast").click()
    page.get_by_role("slider", name="Black").press("End")
    until_lit((100, 52), False)


def test_neither_page_overflows_a_narrow_screen(browser, page, tmp_path):
    def overflow(page):
        page.set_viewport_size({"width": 360, "height": 700})
        return page.evaluate("document.documentElement.scrollWidth - innerWidth")

    page.get_by_role("button", name="count the particles").click()
    expect(page.locator("#answer")).to_have_text("5")
    assert overflow(page) <= 0
    report = tmp_path / "report.html"
    report.write_text(answer_report(morphsynth.ask(disks(LARGE), "measure the particles")), "utf-8")
    with visited(browser, report.as_uri()) as shown:
        assert overflow(shown) <= 0
        assert shown.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")


def ask(page, question):
    page.get_by_role("combobox", name="Question").fill(question)
    page.get_by_role("button", name="Ask", exact=True).click()


def test_correct_an_answer_undo_it_and_pick_another(page):
    answer = page.locator("#answer")
    ask(page, "count the particles")
    expect(answer).to_have_text("5")
    expect(page.locator("#reading")).to_have_text("I read: the number of particles")
    expect(page.locator("#confidence")).to_contain_text("Confidence 0.")
    page.get_by_role("button", name="Not one").click()
    page.mouse.click(*on_screen(page, *SMALL[1][:2]))
    expect(answer).to_have_text("3")
    expect(page.locator("#progress")).to_be_hidden()
    page.locator("#choices button", has_text="Runner-up").filter(
        has=page.get_by_text("5", exact=True)
    ).first.click()
    expect(answer).to_have_text("5")
    page.locator("#choices button", has_text="Best").click()
    expect(answer).to_have_text("3")
    page.get_by_role("button", name="Undo the last correction").click()
    expect(answer).to_have_text("5")


def test_a_stroke_splits_and_another_joins(page):
    touching = [(40, 40, 16), (66, 40, 16), (120, 80, 16)]
    page.locator("#files").set_input_files([png("touching.png", touching)])
    expect(page.locator("#caption")).to_contain_text("touching.png")
    page.get_by_role("radio", name="Text").check()
    page.get_by_label("The program's text").fill("input image: grey\noutput count(threshold(image, otsu))")
    expect(page.locator("#answer")).to_have_text("2")
    page.get_by_role("button", name="Split").click()
    drag(page, on_screen(page, 53, 24), on_screen(page, 53, 56))
    expect(page.locator("#answer")).to_have_text("3")
    text = page.get_by_label("The program's text").input_value()
    ask(page, "the particles that are frobnicated")
    expect(page.locator("#search-error")).to_be_visible()
    page.get_by_label("The program's text").fill(text)
    expect(page.locator("#answer")).to_have_text("3")
    page.get_by_role("button", name="Join").click()
    drag(page, on_screen(page, 40, 40), on_screen(page, 66, 40))
    expect(page.locator("#answer")).to_have_text("2")


def test_a_refusal_clears_the_answer_and_names_no_flag(page):
    ask(page, "count the particles")
    expect(page.locator("#answer")).to_have_text("5")
    ask(page, "count the particles wider than 10 um")
    expect(page.locator("#search-error")).to_contain_text("press Scale")
    assert "--" not in page.locator("#search-error").inner_text()
    expect(page.locator("#answer")).to_be_hidden()
    expect(page.locator("#steps li")).to_have_count(0)
    assert tinted(page) == [False] * 5
    page.get_by_label("Earlier answers").select_option(label="count the particles")
    expect(page.locator("#answer")).to_have_text("5")

    page.get_by_role("button", name="Scale").click()
    drag(page, on_screen(page, 20, 110), on_screen(page, 120, 111))
    page.get_by_label("The bar's length").fill("50")
    page.get_by_role("button", name="Set").click()
    expect(page.locator("#calibrate")).to_have_text(re.compile(r"0\.(5|50\d|49\d) µm/px"))
    ask(page, "count the particles wider than 10 um")
    expect(page.locator("#answer")).to_have_text("3")


def test_cancel_ends_the_search_itself(page, monkeypatch):
    outcomes = []

    def ask_once_cancelled(*arguments, stop, **options):
        stop.wait(PATIENCE / 1000)
        try:
            return morphsynth.ask(*arguments, stop=stop, **options)
        except morphsynth.MorphsynthError as error:
            outcomes.append(str(error))
            raise

    monkeypatch.setattr("morphsynth.studio.workspace.ask", ask_once_cancelled)
    ask(page, "count the particles")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#progress")).to_be_hidden()
    for thread in (each for each in threading.enumerate() if each.name == "search"):
        thread.join()
    assert outcomes == ["the search was cancelled"]
    expect(page.locator("#search-error")).to_be_hidden()


def test_the_table_and_the_picture_select_together(page):
    ask(page, "count the particles")
    expect(page.locator("#answer")).to_have_text("5")
    page.get_by_role("button", name="Table", exact=True).click()
    rows, selected = page.locator("#rows tbody tr:has(td)"), page.locator("#rows [aria-selected=true] td")
    expect(rows).to_have_count(5)
    page.mouse.click(*on_screen(page, *LARGE[2][:2]))
    assert [round(float(selected.nth(place).inner_text())) for place in (1, 2)] == [85, 70]
    page.locator("#rows th", has_text=re.compile("^area$")).get_by_role("button").click()
    expect(page.get_by_role("img", name="Histogram of area")).to_be_visible()
    x, y, radius = SMALL[0]
    around = [(x + radius + step / 2, y) for step in range(2, 9)]
    assert colours_at(page, around).min(axis=1).max() < 200
    rows.first.click()
    assert colours_at(page, around).min(axis=1).max() > 200, "the smallest has a white ring"


def test_the_grid_has_the_most_doubtful_first(page):
    noise = np.random.default_rng(0).integers(0, 255, (HEIGHT, WIDTH), np.uint8)
    Pillow.fromarray(noise).save(file := io.BytesIO(), "png")
    ask(page, "count the particles")
    expect(page.locator("#answer")).to_have_text("5")
    page.locator("#files").set_input_files([png("noise.png", []) | {"buffer": file.getvalue()}])
    expect(page.locator("#caption")).to_contain_text("noise.png")
    expect(page.locator("#notes")).to_contain_text("fits this image far worse")
    expect(page.locator("#confidence")).to_be_hidden()
    page.get_by_role("radio", name="All images").check()
    expect(page.locator("#overview")).to_contain_text("The most doubtful come first")
    expect(page.locator("#gallery .name").first).to_have_text("noise.png")
    expect(page.locator("#overview figure")).to_contain_text("objects, median")
    page.locator("#gallery .thumbnail", has_text="five.png").click()
    expect(page.locator("#caption")).to_contain_text("five.png5")


def test_slices_times_and_named_channels_are_browsed(page):
    planes = np.zeros((2, 3, 2, HEIGHT, WIDTH), np.uint8)
    planes[0, 1, 0], planes[0, 2, 0], planes[1, 2, 0] = (255 * disks(LARGE[:n]) for n in (1, 2, 3))
    planes[1, 2, 1] = 255 * disks(LARGE + SMALL)
    names = {"axes": "TZCYX", "Channel": {"Name": ["DAPI", MARKUP]}}
    tifffile.imwrite(file := io.BytesIO(), planes, ome=True, metadata=names)
    page.locator("#files").set_input_files([png("stack.ome.tif", []) | {"buffer": file.getvalue()}])
    expect(page.locator("#planes")).to_contain_text("2 of 3")
    ask(page, "count the particles")
    expect(page.locator("#answer")).to_have_text("1")
    for name, answer in (("Slice", "2"), ("Time", "3")):
        page.get_by_role("slider", name=name).press("End")
        expect(page.locator("#answer")).to_have_text(answer)
    page.get_by_role("radio", name=MARKUP).check()
    expect(page.locator("#answer")).to_have_text("5")


@contextmanager
def killed_afterwards(browser, *arguments):
    command = [sys.executable, "-m", "morphsynth", "studio", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            with visited(browser, process.stdout.readline().split()[-1]) as page:
                yield page
        finally:
            process.kill()


def test_after_a_kill_the_studio_reopens_where_it_was(browser, tmp_path):
    (folder := tmp_path / "a long way" / "down").mkdir(parents=True)
    for name in ("a.png", "b.png", "c.png"):
        (folder / name).write_bytes(png(name, LARGE + SMALL)["buffer"])
    with killed_afterwards(browser, folder) as page:
        expect(page.locator("#gallery .name")).to_have_text(["a.png", "b.png", "c.png"])
        ask(page, "count the large particles")
        expect(page.locator("#answer")).to_have_text("3")
        page.get_by_role("radio", name="Draw examples").check()
        for place in (0, 2, 1):
            page.locator("#gallery .thumbnail").nth(place).click()
            drag(page, on_screen(page, 22, 30), on_screen(page, 38, 30))
            expect(page.locator("#gallery .gives").nth(place)).to_have_text("1 mark")
    (folder / "a.png").unlink()
    (folder / "c.png").write_bytes(png("", SMALL)["buffer"])
    with killed_afterwards(browser, folder) as page:
        expect(page.locator("#caption")).to_contain_text("b.png3")
        expect(page.get_by_role("radio", name="Draw examples")).to_be_checked()
        expect(page.locator("#question")).to_have_value("count the large particles")
        expect(page.locator("#gallery .gives")).to_have_text(["Missing", "1 mark", "Changed"])
        red, _, blue = colours_at(page, [LARGE[0]])[0]
        assert blue > red + 100
        page.locator("#gallery .thumbnail").last.click()
        expect(page.locator("#trouble")).to_contain_text("c.png has changed")
        page.get_by_role("button", name="Use it as it is now").click()
        expect(page.locator("#gallery .gives").last).to_have_text("1 mark")
