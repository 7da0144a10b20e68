import base64
import io
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image as Pillow

import morphsynth
from dsl.interpreter import Cache
from morphsynth import Image
from morphsynth.report.pages import answer_report, notebook_view, program_report
from morphsynth.report.pictures import layer, photograph
from morphsynth.report.settings import settings_of, with_number
from morphsynth.report.sweeps import sweeps_of
from morphsynth.report.trace import Trace

MARKUP = '</title><script>alert("x")</script>'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, name, attributes):
        self.tags.append((name, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def all(self, name):
        return [attributes for found, attributes in self.tags if found == name]


def squares():
    """Three objects, of 16, 100 and 400 pixels."""
    image = np.zeros((40, 60), bool)
    image[2:6, 2:6] = image[10:20, 10:20] = image[15:35, 30:50] = True
    return image


def traced(body, image=None, kind="mask"):
    program = morphsynth.parse(f"input image: {kind}\n{body}")
    return Trace(program, Image(squares() if image is None else image), {}, Cache(2**24))


@pytest.fixture(scope="module")
def answer():
    return morphsynth.ask("sample:coins", "count the round coins")


def test_a_report_shows_every_part_and_needs_no_other_file(answer):
    page = Page(answer_report(answer))
    expected = [answer.reading, str(answer.program).strip(), *answer.assumptions, "Answer24"]
    expected += ["does not apply to a grey image", f"scores {answer.alternatives[0].score:.3f}"]
    expected += [answer.question, "sample:coins", answer.reasons["round"]]
    assert [text for text in expected if text not in page.text] == []
    statements = len(answer.program.script.statements)
    assert len([image for image in page.all("img") if image["alt"]]) == 1 + statements + len(
        answer.alternatives
    )
    charts = {chart["aria-label"] for chart in page.all("svg")}
    assert charts >= {"answer against roundness >", "objects against area, in pixels"}
    links = [attributes[key] for _, attributes in page.tags for key in ("src", "href") if key in attributes]
    assert all(link.startswith("data:") for link in links)


def test_the_overlay_is_the_objects_that_are_counted():
    program = morphsynth.parse("input image: mask\noutput count(keep(image, area > 50))")
    overlay = next(i for i in Page(program_report(program, [squares()])).all("img") if i.get("class"))
    pixels = Pillow.open(io.BytesIO(base64.b64decode(overlay["src"].partition(",")[2]))).convert("RGBA")
    expected = squares()
    expected[2:6, 2:6] = False
    assert np.array_equal(np.array(pixels)[..., 3] > 0, expected)


def test_a_users_text_stays_text():
    program = morphsynth.parse(f"input image: mask  # {MARKUP}\noutput count(image)")
    images = [Image(squares(), name=MARKUP + "\udcff"), f"{MARKUP}.png"]
    for html in (program_report(program, images), notebook_view(program)):
        page = Page(html.encode().decode())
        assert MARKUP in page.text
        assert not page.all("script")


def test_a_notebook_view_is_a_part_of_a_page(answer):
    page = Page(notebook_view(answer))
    assert page.tags[0] == ("div", {"class": "morphsynth"})
    assert "Answer24" in page.text
    assert not page.all("body")


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("output table(image)", "A table of 3 rows"),
        ("output area(image)", "A number for each of 3 objects"),
        ("output count(image) > 2", "Answeryes"),
        ("none = keep(image, area > 900)\noutput mean(area(none))", "Undefined"),
        ("none = keep(image, area > 900)\noutput table(none)", "A table of 0 rows"),
        ("output distance(image) / 0", "Grey levels"),
        ("probe = disk(2)\nbig = area(image) > 50\noutput opening(image, probe)", "True of 2 of 3 objects"),
        ("unused = count(image) / 0\noutput image", "divides by zero"),
        ("output 7", "Answer7"),
    ],
)
def test_every_kind_of_value_is_reported(body, said):
    assert said in Page(program_report(morphsynth.parse(f"input image: mask\n{body}"), [squares()])).text


def test_sizes_are_in_micrometres_where_the_image_is_calibrated():
    program = morphsynth.parse("input image: mask\noutput count(keep(image, area > 200 um2))")
    page = Page(program_report(program, [Image(squares(), (2.0, 2.0))]))
    assert {"objects against area, in µm²", "answer against area > (um2)"} <= {
        chart["aria-label"] for chart in page.all("svg")
    }
    assert "Answer2" in page.text
    assert "1 from 0 to 500" in page.text


def test_a_learnt_program_is_reported_with_its_score():
    learnt = morphsynth.learn([squares() * np.uint8(90)], [squares()], evaluations=20)
    assert "1.000 on the examples" in Page(answer_report(learnt)).text


def test_a_volume_shows_its_middle_slice():
    volume = np.stack([np.zeros((40, 60), bool), squares(), np.zeros((40, 60), bool)])
    text = Page(program_report(morphsynth.parse("input image: mask\noutput count(image)"), [volume])).text
    assert "Answer3" in text
    assert "the middle slice" in text


def test_an_image_that_fails_is_listed_and_the_next_one_is_shown():
    program = morphsynth.parse("input image: mask\noutput count(image)")
    text = Page(program_report(program, ["sample:coins", squares()])).text
    assert "Answer3" in text
    assert "needs a mask of two values" in text
    with pytest.raises(morphsynth.MorphsynthError, match="needs a mask"):
        program_report(program, ["sample:coins"])


def test_a_curve_is_the_answer_at_each_value():
    [sweep] = sweeps_of(traced("output count(keep(image, area > 150))"), seconds=600)
    curve = sweep.curve("answer")
    assert len(curve) > 15
    assert curve == [(limit, sum(area > limit for area in (16, 100, 400))) for limit, _ in curve]
    assert {answer for _, answer in curve} == {0, 1, 2, 3}


def test_each_number_knows_what_it_sets():
    trace = traced(
        "grown = dilation(image, square(3)) repeated 2\n"
        "kept = keep(narrower_parts(grown, 30), 0.5 < convexity)\n"
        "output area_opening(kept, 0)"
    )
    found = [(s.step.name, s.label, s.low, s.whole) for s in settings_of(trace)]
    assert found == [
        ("grown", "square side", 1, True),
        ("grown", "repeated", 0, True),
        ("kept", "narrower_parts size", 0, True),
        ("kept", "< convexity", 0, False),
        ("output", "area_opening pixels", 0, False),
    ]


def test_changing_a_number_spares_its_twin_and_drops_stale_ranges():
    trace = traced(
        "a = opening(closing(image, disk(2)), disk(2))  [same answer from 1 to 3]  # tidies\noutput a"
    )
    changed = with_number(trace.program, settings_of(trace)[1].number, 5.0)
    assert "a = opening(closing(image, disk(2)), disk(5))  # tidies\n" in str(changed)


def test_a_thin_line_survives_a_reduction():
    line = np.zeros((400, 400), bool)
    line[201] = True
    assert np.array(layer(line, 100).convert("RGBA"))[50, :, 3].min() == 255


@pytest.mark.parametrize("scale", [np.uint16(4000), np.float32(1e-6), np.float64(1e12)])
def test_any_range_of_levels_fills_the_screens(scale):
    assert np.array_equal(photograph(squares() * scale, 100), squares() * 255)
