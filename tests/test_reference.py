import runpy
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def test_the_reference_page_is_current():
    page = runpy.run_path(str(DOCS / "reference.py"))["page"]()
    assert (DOCS / "primitives.md").read_text("utf-8") == page, "run `python docs/reference.py`"
