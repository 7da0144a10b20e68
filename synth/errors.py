"""What can go wrong between a question and a program."""

from primitives.errors import MorphsynthError


class QuestionError(MorphsynthError):
    """A question that is not understood in full."""


class NoProgramError(MorphsynthError):
    """A question that is understood, but that no rule answers on this image."""


class Cancelled(MorphsynthError):
    """A search that the user has stopped before it had an answer."""


class UnsaidChannel(QuestionError):
    """A question that does not say which of several channels it is about."""
