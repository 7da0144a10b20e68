"""From an answer to what is kept of it, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from morphsynth.answer import Answer
from morphsynth.learning import Learned
from morphsynth.program import parse
from morphsynth.reading.images import Image
from morphsynth.work.folder import Attempt, Offer

MOST_OFFERS = 6


def offers_of(answer: Answer) -> tuple[Offer, ...]:
    return tuple(
        Offer(
            str(each.program),
            each.score,
            each.confidence,
            each.reading,
            each.paraphrase,
            each.assumptions,
            each.warnings,
            tuple(each.findings()) if isinstance(each, Learned) else (),
            each.takes,
        )
        for each in (answer, *answer.alternatives)[:MOST_OFFERS]
    )


def answer_of(attempt: Attempt, images: Sequence[Image], inputs: Mapping[str, Image]) -> Answer:
    """Enough of the answer in view for it to be corrected. It has no values."""

    def answer(offer: Offer, alternatives: list[Answer]) -> Answer:
        return Answer(
            None,
            parse(offer.program),
            offer.reading,
            offer.score,
            offer.assumptions,
            offer.warnings,
            [],
            alternatives,
            images=images,
            inputs=inputs,
            question=attempt.question,
            confidence=1 if offer.confidence is None else offer.confidence,
            paraphrase=offer.paraphrase,
            takes=offer.takes,
        )

    edited = (
        replace(attempt.offers[0], program=attempt.program) if attempt.offers else Offer(attempt.program, 1)
    )
    current = next((offer for offer in attempt.offers if offer.program == attempt.program), edited)
    return answer(current, [answer(offer, []) for offer in attempt.offers if offer is not current])
