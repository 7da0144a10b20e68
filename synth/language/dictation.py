"""Steps dictated one by one, as in "blur with sigma 2, Otsu, fill holes, then count".

A step is an operator of the catalogue, by its name or by a word of the role `step`, and its declaration says
what may follow. Any other step is read as English, about what the step before has left.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, cast

from primitives.catalogue.declaration import Operator
from primitives.catalogue.kinds import PICTURES, Kind
from primitives.catalogue.ranks import catalogue
from primitives.catalogue.signature import Parameter
from synth.errors import QuestionError
from synth.language.english import read_english
from synth.language.loose.reading import Unread, read_loosely
from synth.language.meanings.phrases import PARTICLES, Reading, X
from synth.rules.vocabulary.lexicon import Lexicon
from synth.rules.vocabulary.spelling import split_words, word_set
from synth.terms import LARGEST_TERM, MAIN_INPUT, Picture, Term, replaced, term

# A comma or a full stop parts two steps, unless it is in a number or between brackets.
_BETWEEN_STEPS = re.compile(
    r"(?:(?:[;\n]|[,.](?!\d)|->|→|\bthen\b)(?![^()]*\))\s*(?:and\s+)?)+", re.IGNORECASE
)
MOST_STEPS = 30
LONGEST_STEP = 200  # characters
_AND = re.compile(r"\s+and\s+(?![^()]*\))", re.IGNORECASE)
_CALL = re.compile(r"(\w+)\((.*)\)")
_LINKS = word_set(
    "a an the of with by using at and it them to for on in = , first next finally apply do take run use "
    "filter method transform element pixels pixel px degrees size value 's image please"
)
_NUMBER = re.compile(r"-?\d*\.?\d+")
_UNITS = {"um": "um", "μm": "um", "micron": "um", "microns": "um", "nm": "nm", "mm": "mm"}


def read_dictation(text: str, lexicon: Lexicon, inputs: list[str], channels: Sequence[str]) -> Reading | None:
    """None if no step is an operator."""
    steps = [step for each in _BETWEEN_STEPS.split(text) if (step := each.strip(" ?!"))]
    if len(steps) <= MOST_STEPS:
        steps = [part for step in steps for part in _parts_of(step, lexicon, inputs)]
    calls = [_call_of(step, lexicon, inputs) for step in steps]
    if not any(
        call and not _is_plain_english(step, lexicon) for step, call in zip(steps, calls, strict=True)
    ):
        return None
    reading = Reading(Picture(MAIN_INPUT))
    for step, call in zip(steps, calls, strict=True):
        if isinstance(reading.value, Term) and (reading.value.size > LARGEST_TERM or len(steps) > MOST_STEPS):
            raise QuestionError("the question has more steps than I can follow; ask it in parts")
        if isinstance(call, str):
            others = (Picture(name) for name in inputs if re.search(rf"\b{name}\b", call))
            reading = replace(reading, value=term("applied", call, reading.value, *others))
            continue
        if call and not _is_a_command(step, lexicon):
            raise call
        try:
            own = _in_words(step, lexicon, inputs, channels)
        except QuestionError as refusal:
            raise call or QuestionError(f"in the step '{step}': {refusal}") from None
        before = PARTICLES if isinstance(reading.value, Picture) else term("as_left", reading.value)
        reading = Reading(replaced(own.value, {PARTICLES: before}), doubts=(*reading.doubts, *own.doubts))
    return reading


def _parts_of(step: str, lexicon: Lexicon, inputs: list[str]) -> list[str]:
    """An "and" parts two steps if an operator stands beside it."""
    parts = _AND.split(step)
    if isinstance(_call_of(step, lexicon, inputs), str) or len(step) >= LONGEST_STEP:
        return [step]
    others = (part for part in parts if not _is_plain_english(part, lexicon))
    return parts if any(isinstance(_call_of(part, lexicon, inputs), str) for part in others) else [step]


def _is_plain_english(step: str, lexicon: Lexicon) -> bool:
    """ "Mean", "width" and "whole image" are operators too, but by themselves they dictate nothing."""
    forms = tuple(word.form for word in split_words(step) if word.form not in _LINKS)
    roles = {sense.role for sense in lexicon.senses.get(forms, ())}
    return bool(roles & {"measure", "statistic", "article"}) and "step" not in roles


def _in_words(step: str, lexicon: Lexicon, inputs: list[str], channels: Sequence[str]) -> Reading:
    try:
        return read_english(step, lexicon, inputs, channels)[0]
    except QuestionError:
        with suppress(Unread):
            return read_loosely(step, lexicon, inputs, channels)[0]
        raise


def _is_a_command(step: str, lexicon: Lexicon) -> bool:
    """ "Shrink" is one, though an operator of that name needs more. "Opening" is not, though it is a noun."""
    senses = lexicon.senses.get(tuple(word.form for word in split_words(step)), ())
    return any(sense.role in ("action", "derive") for sense in senses)


@cache
def _operators() -> dict[tuple[str, ...], str]:
    return {tuple(w.form for w in split_words(name.replace("_", " "))): name for name in catalogue()}


def _call_of(step: str, lexicon: Lexicon, inputs: list[str]) -> str | QuestionError | None:
    """The step as an expression on `x`; or what it lacks, if it names an operator and nothing else."""
    if len(step) >= LONGEST_STEP:
        return None
    step = step.removeprefix("apply ")
    if (written := _CALL.fullmatch(step)) and written[1] in catalogue():
        arguments = written[2].strip()
        if re.search(r"\bx\b", arguments):
            return step
        return f"{written[1]}(x, {arguments})" if arguments else f"{written[1]}(x)"
    forms = [word.form for word in split_words(step.replace("_", " "))]
    senses = lexicon.senses.get(tuple(form for form in forms if form not in _LINKS), ())
    if any(sense.role == "answer" or sense.meaning == term("area", X) for sense in senses):
        return None  # "count" is better read as English, whose rules have their doubts
    fault = None
    for name, rest in _named_in(forms, lexicon):
        # "Smooth with a Gaussian" names one operator twice.
        rest = next((fewer for other, fewer in _named_in(rest, lexicon) if other == name), rest)
        try:
            if (call := _with_arguments(catalogue()[name], rest, inputs)) is not None:
                return call
        except QuestionError as lack:
            fault = fault or lack
    return fault


def _named_in(forms: list[str], lexicon: Lexicon) -> Iterator[tuple[str, list[str]]]:
    """Each operator that some of the words name, the longest name first, and the other words."""
    spans = [(start, end) for start in range(len(forms)) for end in range(start + 1, len(forms) + 1)]
    for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
        rest = forms[:start] + forms[end:]
        for sense in lexicon.senses.get(tuple(forms[start:end]), ()):
            if sense.role == "step":
                name, *words = str(cast(Term, sense.meaning).arguments[0]).split()
                yield name, [*(word for word in words if word not in rest), *rest]
        if name := _operators().get(tuple(forms[start:end]), ""):
            yield name, rest


def _with_arguments(operator: Operator[..., Any], words: list[str], inputs: list[str]) -> str | None:
    """None if some word is no argument of the operator."""
    first, *parameters = operator.signature.parameters
    if not set(first.kinds) & {*PICTURES, Kind.MEASURES}:
        return None
    given: dict[str, str] = {}
    shape, wanted = "disk", None
    words = [word for word in words if word not in _LINKS or any(word == p.name for p in parameters)]
    while words:
        word, free = words.pop(0), [p for p in parameters if p.name not in given]
        if _NUMBER.fullmatch(word):
            word += f" {_UNITS[words.pop(0)]}" if words and words[0] in _UNITS else ""
            taker = _taker(wanted, free, {Kind.NUMBER, Kind.ELEMENT})
            if taker and Kind.ELEMENT in taker.kinds:
                while shape == "line" and words and _NUMBER.fullmatch(words[0]):  # its angle
                    word += f", {words.pop(0)}"
                word = f"{shape}({word})"
        elif taker := next((p for p in free if word in p.words), None):
            pass
        elif any(word == p.name for p in free) or (
            word in ("radius", "side") and _taker(None, free, {Kind.ELEMENT})
        ):
            wanted, shape = word, "square" if word == "side" and shape == "disk" else shape
            continue
        elif word in catalogue() and catalogue()[word].signature.result.kinds == (Kind.ELEMENT,):
            shape = word
            continue
        elif word in catalogue() and catalogue()[word].is_attribute:
            taker, word = _taker(wanted, free, {Kind.MEASURES}), f"{word}(x)"
        elif word in (MAIN_INPUT, *inputs):
            taker = _taker(wanted, free, set(PICTURES))
            if taker is None and word == MAIN_INPUT:
                continue
        if taker is None:
            return None
        given[taker.name], wanted = word, None
    if lacking := [p for p in parameters if p.required and p.name not in given]:
        raise QuestionError(
            f"the step '{operator.name}' needs its {lacking[0].name}, {lacking[0].wanted}; give it in words, "
            f"or write the step as a call: {operator.name}{operator.signature}"
        )
    leading = [p.name for p in parameters if p.required and not p.keyword_only]
    arguments = [
        *(given.pop(name) for name in leading),
        *(f"{name}={value}" for name, value in given.items()),
    ]
    return f"{operator.name}({', '.join(['x', *arguments])})"


def _taker(name: str | None, free: list[Parameter], kinds: set[Kind]) -> Parameter | None:
    """The parameter that was just named, or else the first that takes such a value."""
    fitting = [parameter for parameter in free if kinds & set(parameter.kinds)]
    return next((parameter for parameter in fitting if parameter.name == name), next(iter(fitting), None))
