import inspect
import re
import runpy
from pathlib import Path

import pytest

import morphsynth

DOCS = Path(__file__).parents[1] / "docs"
API = runpy.run_path(str(DOCS / "api.py"))
ENTRIES = dict(API["entries"]())


def listed(thing, section):
    """The names under Parameters or Attributes. Several may share a description."""
    rows = [each for each in API["parsed"](thing).params if each.args[0] == section and each.description]
    return {name.lstrip("*") for row in rows for name in row.arg_name.split(", ")}


def test_the_page_is_current():
    assert (DOCS / "api.md").read_text("utf-8") == API["page"](), "run `python docs/api.py`"


@pytest.mark.parametrize("title", ENTRIES)
def test_every_parameter_is_described(title):
    thing = ENTRIES[title]
    docstring = inspect.getdoc(thing)
    assert docstring
    signature = API["signature"](thing)
    parameters = set(signature.parameters) if signature else set()
    if "\n" in docstring:
        assert listed(thing, "param") == parameters
    else:
        assert parameters <= set(re.findall(r"`(\w+)`", docstring))


@pytest.mark.parametrize("title", [title for title in ENTRIES if inspect.isfunction(ENTRIES[title])])
def test_a_function_with_a_list_of_parameters_says_what_it_returns(title):
    assert bool(API["parsed"](ENTRIES[title]).returns) == bool(listed(ENTRIES[title], "param"))


@pytest.mark.parametrize("kind", [morphsynth.Answer, morphsynth.Image])
def test_the_described_attributes_exist(kind):
    assert set() < listed(kind, "attribute") <= set(inspect.signature(kind).parameters)
