"""The manual's commands and code run as they stand, each page from top to bottom in an empty folder.

A block marked `output` holds lines that the commands before it must print.
"""

import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import morphsynth

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
# These install the project, or time it.
NOT_HERE = re.compile(r"^(make |pip |python benchmarks/|python docs/).*\n", re.MULTILINE)


def blocks(page):
    return re.findall(
        r"^```(sh|python|morph|output)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=() if page.parent == ROOT else pytest.mark.slow, id=page.name)
        for page in PAGES
        if blocks(page)
    ],
)
def test_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}
    printed = ""
    for language, text in blocks(page):
        if language == "morph":
            assert str(morphsynth.parse(text))
        elif language == "python":
            exec(text, names)
        elif language == "output":
            assert set(text.splitlines()) <= set(printed.splitlines()), printed
        else:
            done = subprocess.run(["bash", "-ec", NOT_HERE.sub("", text)], capture_output=True, text=True)
            assert done.returncode == 0, text + done.stderr
            printed = done.stdout


def links(page):
    """The file and the anchor of each link that stays within the project."""
    found = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


@cache
def anchors(page):
    """Those that GitHub makes of the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def exists(path, anchor):
    return path.exists() and (not anchor or anchor in anchors(path))


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: str(page.relative_to(ROOT))
)
def test_links_lead_somewhere(page):
    assert [link for link in links(page) if not exists(*link)] == []


def test_the_pages_that_the_source_names_exist():
    folders = ["morphsynth", "synth", "dsl", "primitives", "benchmarks", "examples"]
    suffixes = {".py", ".rules", ".morph", ".lark", ".txt", ".tsv", ".js", ".html"}
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*") if path.suffix in suffixes]
    text = "\n".join(path.read_text("utf-8") for path in sources)
    named = re.findall(r"(docs/\w+\.md)#?([\w-]*)", text)
    assert named
    assert [(page, anchor) for page, anchor in named if not exists(ROOT / page, anchor)] == []


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    listed = {path for path, _ in links(index)}
    assert set(index.parent.glob("*.md")) - listed == {index}


def test_the_questions_in_the_manual_are_understood():
    from synth.language.question import read_question
    from synth.rules.base import standard_rules

    table = (ROOT / "docs" / "asking.md").read_text("utf-8").split("| kind | examples |")[1].split("\n\n")[0]
    questions = re.findall(r"`(.+?)`", table)
    assert len(questions) > 30
    assert [text for text in questions if read_question(text, standard_rules(), []).doubts] == []
