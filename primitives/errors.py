"""The errors that are meant for a user, and the help that goes with a misspelt name."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from primitives.remedies import message_of


class MorphsynthError(Exception):
    """Base of every error meant for a user: its message names the cause and the remedy."""


class InputError(MorphsynthError, ValueError):
    """An image, a file or a parameter that cannot be used as it is."""


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Says which image, file or input an `InputError` is about."""
    try:
        yield
    except InputError as error:
        raise InputError(message_of(error).about(subject)) from None


def nearest(name: str, valid: Iterable[str], *, likeness: float = 0.6) -> str | None:
    """The valid name that is spelt most like `name`, if any comes close."""
    by_lower_case = {candidate.lower(): candidate for candidate in valid}
    matches = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=likeness)
    return by_lower_case[matches[0]] if matches else None


def did_you_mean(name: str, valid: Iterable[str]) -> str:
    """The tail of a message about an unknown name; empty when nothing comes close."""
    match = nearest(name, valid)
    return f"; did you mean '{match}'?" if match else ""


def listed(items: Iterable[str], joint: str = "or") -> str:
    """Join words as a sentence does.

    >>> listed(["red", "green", "blue"])
    'red, green or blue'
    """
    *first, last = items
    return f"{', '.join(first)} {joint} {last}" if first else last
