"""The roles that a word can play in the English grammar. Each is a terminal of `english.lark`."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Role:
    description: str
    slots: tuple[str, ...] | None = None  # what its meaning may mention; None for a word of grammar only
    inflection: Literal["plural", "verb"] | None = None
    gives_term: bool = True


ROLES = {
    "noun": Role("names the objects", (), "plural"),
    "material": Role("says what the objects are made of, before a noun"),
    "tone": Role("says how the objects stand out", ("x",)),
    "quality": Role("picks some of the objects x", ("x",)),
    "superlative": Role("picks the n foremost of x", ("x", "n")),
    "part": Role("is a part of the objects x", ("x",), "plural"),
    "place": Role("is a part of the picture", (), "plural"),
    "relation": Role("picks the objects x by how they stand to y", ("x", "y"), "verb"),
    "action": Role("changes x, which belongs to the whole", ("x", "whole")),
    "answer": Role("sums up x", ("x",)),
    "how_many": Role("asks for a count, before a noun and what is said of it", ("x",)),
    "keep": Role("asks for the objects themselves"),
    "what_is": Role("opens a question for a number"),
    "which": Role("opens a question for objects"),
    "article": Role("stands before a noun"),
    "pronoun": Role("stands for the last result"),
    "ones": Role("stands for the noun"),
    "that": Role("opens a relative clause"),
    "be": Role("links a noun to what is said of it"),
    "do": Role("carries a negation"),
    "not": Role("negates"),
    "no": Role("says that there is none"),
    "have": Role("says that a part is there"),
    "lack": Role("says that a part is not there"),
    "of": Role("links a part to its owner"),
    "and": Role("joins"),
    "or": Role("gives an alternative"),
    "then": Role("opens the next step"),
    "comma": Role("separates"),
    "filler": Role("is courtesy, or names the image, and changes nothing"),
}
