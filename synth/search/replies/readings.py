"""A few words for what a choice takes from the picture, so that its owner can tell it from the others."""

from collections.abc import Sequence

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.objects.attributes import area, diameter, elongation, roundness
from synth.judging.agreement import Form
from synth.probes.strokes import weighted_middle
from synth.search.derivation import Finding
from synth.search.scene import Scene

_TONES = {"bright": "bright ", "dark": "dark ", "tinted": "coloured ", "textured": "outlined "}
ROUND, LONG = 0.72, 2.5  # the roundness, and the elongation, from which most objects are called so


def what_it_takes(finding: Finding, scenes: Sequence[Scene]) -> str:
    """On the first image that is not blank."""
    objects = scenes[min(finding.fits)](finding.judged.result.node)
    shown, areas = finding.proposal.shown, area(objects)
    if not areas.size:
        return "nothing"
    tone = next((word for trait, word in _TONES.items() if trait in shown), "")
    cover = f"{100 * np.count_nonzero(objects) / objects.size:.2g}% of the image"
    if finding.judged.form is Form.LINES or "ridges" in shown:
        return f"{tone}lines, over {cover}"
    if areas.size == 1:
        return f"one {tone}thing, over {cover}"
    if finding.judged.form is Form.REGION:
        return f"a {tone}region, over {cover}"

    def usual(values: Array) -> float:
        return weighted_middle(values, np.sqrt(areas))

    size = f"about {usual(diameter(objects)):.0f} pixels across"
    if "network" in shown:
        return f"cells that fill the image, {size}"
    shape = "long " if usual(elongation(objects)) > LONG else "round " * (usual(roundness(objects)) > ROUND)
    return f"{tone}{shape}objects, {size}"
