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
    "name": Role("is a noun of some field that only names the objects"),
    "material": Role("says what the objects are made of, before a noun"),
    "scenery": Role("names what the image shows as a whole", inflection="plural"),
    "tone": Role("says how the objects stand out, and so decides what they are", ("x",)),
    "quality": Role("picks some of the objects x", ("x",)),
    "superlative": Role("picks the n foremost of x", ("x", "n")),
    "part": Role("is a part of the objects x", ("x",), "plural"),
    "place": Role("is a part of the picture", (), "plural"),
    "relation": Role(
        "picks the objects x by how they stand to y; without y, to each other", ("x", "y"), "verb"
    ),
    "action": Role(
        "changes x, of the whole, perhaps by an amount n or in a region y", ("x", "whole", "n", "y")
    ),
    "manner": Role("says how an action is done, as a change to its result x", ("x",), gives_term=False),
    "answer": Role("sums up x", ("x",)),
    "answer_after": Role("sums up x, after the noun", ("x",)),
    "how_many": Role("asks for a number, before a noun and what is said of it", ("x",)),
    "measure": Role("is a number for each of x", ("x",), "plural"),
    "dimension": Role("is a measure, after an amount or after 'how'", ("x",)),
    "statistic": Role("sums up a measure m", ("m",)),
    "statistic_after": Role("sums up a measure m, after it", ("m",)),
    "share": Role("asks for a fraction n", ("n",), gives_term=False),
    "bound": Role("compares a measure m of x with n", ("x", "m", "n")),
    "or_more": Role("compares a measure m of x with the n before it", ("x", "m", "n")),
    "degree": Role("picks the x that are high or low in a measure m", ("x", "m")),
    "extreme": Role("picks the n of x that are highest or lowest in a measure m", ("x", "m", "n")),
    "direction": Role("picks the x that lie at an angle n", ("x", "n")),
    "unit": Role("follows a number", (), "plural", gives_term=False),
    "ordinal": Role("gives a place in a ranking", (), gives_term=False),
    "second": Role("names the one image given beside the main one"),
    "keep": Role("asks for the objects themselves"),
    "what_is": Role("opens a question for a number"),
    "which": Role("opens a question for objects"),
    "how": Role("opens a question for a measure"),
    "covered_by": Role("links an area to what covers it"),
    "cover": Role("says that objects take up an area"),
    "average": Role("stands for the mean over the objects"),
    "top": Role("opens a ranking"),
    "hedge": Role("softens or stresses a quality, which keeps its usual limit"),
    "some_amount": Role("leaves an amount to be measured"),
    "leave": Role("opens what must not change"),
    "unchanged": Role("closes what must not change"),
    "sparing": Role("says what an action must not change"),
    "so_that": Role("opens a purpose"),
    "preventing": Role("opens what must not come about"),
    "even_if": Role("widens an action"),
    "because": Role("opens a reason, which is not acted on"),
    "adverb": Role("ends a verb that is split round its object"),
    "article": Role("stands before a noun"),
    "each": Role("takes the objects one by one"),
    "possessive": Role("says that a part is of the last result"),
    "owner": Role("follows an owner"),
    "pronoun": Role("stands for the last result"),
    "ones": Role("stands for the noun"),
    "others": Role("stands for the other objects"),
    "that": Role("opens a relative clause"),
    "whose": Role("opens a clause about a measure"),
    "be": Role("links a noun to what is said of it"),
    "being": Role("does so without a 'that'"),
    "like": Role("likens the objects to a shape"),
    "do": Role("carries a negation"),
    "not": Role("negates"),
    "no": Role("says that there is none"),
    "have": Role("says that a part is there"),
    "lack": Role("says that a part is not there"),
    "except": Role("leaves some out"),
    "of": Role("links a part to its owner"),
    "in": Role("says where"),
    "from": Role("says from what"),
    "to": Role("says to what"),
    "into": Role("names what an action makes"),
    "by": Role("says by how much, or by what measure"),
    "per": Role("asks for a number for each object"),
    "between": Role("opens a pair"),
    "both": Role("asks for each of a pair"),
    "and": Role("joins"),
    "or": Role("gives an alternative"),
    "then": Role("opens the next step"),
    "after": Role("opens an earlier step"),
    "before": Role("opens a later step"),
    "comma": Role("separates"),
    "filler": Role("is courtesy, or names the image, and changes nothing"),
}
