"""What `--json` prints."""

from typing import TYPE_CHECKING, Any

from morphsynth.program import Program, file_text
from morphsynth.reading.images import Image
from morphsynth.writing.outcomes import Outcome, number_or_none, outcome_of

if TYPE_CHECKING:
    from morphsynth.answer import Answer
    from morphsynth.learning import Learned


def _fields(outcome: Outcome) -> dict[str, Any]:
    optional = {name: getattr(outcome, name) for name in ("calibrated", "unit", "table", "notes", "error")}
    given = {name: value for name, value in optional.items() if value not in (None, "", [])}
    return {"image": outcome.image, "value": outcome.value} | given


def run_json(program: Program, outcomes: list[Outcome]) -> dict[str, Any]:
    return {"value": outcomes[0].value, "program": str(program), "results": list(map(_fields, outcomes))}


def answer_json(answer: "Answer", outcomes: list[Outcome], *, explain: bool) -> dict[str, Any]:
    fields = _fields(outcomes[0]) | {
        "program": file_text(answer.program),
        "paraphrase": answer.paraphrase,
        "reading": answer.reading,
        "takes": answer.takes,
        "score": answer.score,
        "confidence": answer.confidence,
        "assumptions": answer.assumptions,
        "warnings": answer.warnings,
        "ambiguous": answer.ambiguous,
        "results": list(map(_fields, outcomes)),
        "alternatives": [
            {
                "choice": other.choice,
                "takes": other.takes,
                "value": number_or_none(other.value),
                "program": str(other.program),
                "score": other.score,
                "confidence": other.confidence,
            }
            for other in answer.alternatives
        ],
    }
    return fields | {"explanation": answer.explain()} if explain else fields


def learned_json(answer: "Learned", images: list[Image], *, explain: bool) -> dict[str, Any]:
    results = [
        _fields(outcome_of(image.name, answer.program, value, image.spacing))
        for image, value in zip(images, answer.values, strict=True)
    ]
    fields = results[0] | {
        "program": file_text(answer.program),
        "measure": answer.measure,
        "score": answer.score,
        "held_out": answer.held_out,
        "mark_next": answer.mark_next,
        "doubts": answer.doubts,
        "in_words": answer.in_words,
        "stopped": answer.stopped,
        "assumptions": answer.assumptions,
        "warnings": answer.warnings,
        "results": [result | {"score": score} for result, score in zip(results, answer.scores, strict=True)],
        "trade_off": [
            {"statements": choice.statements, "score": choice.score, "program": str(choice.program)}
            for choice in answer.trade_off
        ],
    }
    return fields | {"explanation": answer.explain()} if explain else fields
