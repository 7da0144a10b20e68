"""The sizes that a question states, of the pixel, of a reference or of the objects."""

from dataclasses import replace

from synth.language.loose.choice import Choice
from synth.language.meanings import facts
from synth.language.meanings.comparisons import Amount
from synth.language.meanings.phrases import PARTICLES, Misreading, Phrase, Sort, only

ALL = Phrase(PARTICLES, Sort.GENERAL, "particles", plural=True)


def is_reference(name: Phrase) -> bool:
    return name.base.head == "accessory" or "reference" in name.traits


def stated_sizes(choice: Choice) -> tuple[list[facts.Fact], set[str]]:
    """The sizes that the user tells us, and the nouns that only serve for scale."""
    stated = [facts.stated_pixel_size(each.value).value for each in choice.of("pixel_size")]
    references = set()
    names = [each for each in (*choice.of("noun"), *choice.mentioned("noun")) if not each.value.is_part]
    names += [replace(each, value=each.value[1]) for each in (*choice.of("link"), *choice.mentioned("link"))]
    for size in choice.of("size"):
        amount: Amount = only(Amount, size.value)[0]
        known = {abs(each.start - size.start): each.value for each in names if is_reference(each.value)}
        before = [
            each.value for each in names if choice.in_one_clause(each, size) and each.start < size.start
        ]
        if known and amount.power == 1:
            thing = known[min(known)]
            references.add(thing.noun)
        elif amount.unit and choice.is_in_a_remark(size) and all(name.plural for name in before):
            thing = ALL
        else:
            raise Misreading
        stated.append(facts.stated_size(thing, *size.value).value)
    return stated, references
