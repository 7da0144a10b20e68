"""HTML built as a tree, so that a text can never become markup."""

import re
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, tostring

Content = Element | str | Iterable["Content"] | None

_TOKENS = re.compile(
    r"(?P<comment>#.*|(?<=  )\[.*)"
    r"|(?P<keyword>^(?:version|grid|input|output|def)\b(?! *=)"
    r"|\b(?:return|and|or|not|within|repeated|until stable)\b)"
    r"|(?P<call>\b[^\W\d]\w*(?=\())"
    r"|(?P<number>(?<![\w.])\d+\.?\d*(?:e[+-]?\d+)?)",
    re.MULTILINE,
)


def tag(selector: str, *content: Content, **attributes: object) -> Element:
    """An element. The selector is its name and its classes, as in CSS.

    >>> written(tag("p.note", "1 < 2", aria_label="true"))
    '<p aria-label="true" class="note">1 &lt; 2</p>'
    """
    name, *classes = selector.split(".")
    element = Element(name, {key.replace("_", "-"): str(value) for key, value in attributes.items()})
    if classes:
        element.set("class", " ".join(classes))
    for part in _flattened(content):
        if isinstance(part, Element):
            element.append(part)
        elif len(element):
            element[-1].tail = (element[-1].tail or "") + part
        else:
            element.text = (element.text or "") + part
    return element


def _flattened(content: Content) -> Iterator[Element | str]:
    if isinstance(content, Element | str):
        yield content
    elif content is not None:
        for part in content:
            yield from _flattened(part)


def written(element: Element) -> str:
    return encodable(tostring(element, encoding="unicode", method="html"))


def encodable(text: str) -> str:
    """A file name may hold bytes that are not UTF-8."""
    return text.encode(errors="backslashreplace").decode()


def tokens(code: str) -> list[tuple[str, str]]:
    """A program's text in pieces, each with the class that colours it.

    >>> tokens("x = disk(3)")
    [('', 'x = '), ('call', 'disk'), ('', '('), ('number', '3'), ('', ')')]
    """
    pieces, end = [], 0
    for found in _TOKENS.finditer(code):
        pieces += [("", code[end : found.start()]), (str(found.lastgroup), found[0])]
        end = found.end()
    return [piece for piece in (*pieces, ("", code[end:])) if piece[1]]


def highlighted(code: str) -> Element:
    return tag("code", (tag(f"span.{kind}", text) if kind else text for kind, text in tokens(code)))
