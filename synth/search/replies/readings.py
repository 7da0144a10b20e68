"""A few words for what a choice takes from the picture, so that its owner can tell it from the others."""

from collections.abc import Sequence

import numpy as np

from primitives.catalogue.kinds import Array
from primitives.inputs.conversion import as_grey
from primitives.objects.attributes import area, diameter, elongation, roundness
from primitives.objects.surroundings import contrast
from synth.judging.agreement import Form
from synth.probes.strokes import weighted_middle
from synth.search.derivation import Finding
from synth.search.scene import Scene

_PLANES = {"tinted": "coloured ", "textured": "outlined "}
MOST = 0.85  # of the area, for a tone to be that of the objects
ROUND, LONG = 0.72, 2.5  # the roundness, and the elongation, from which most objects are called so


def what_it_takes(finding: Finding, scenes: Sequence[Scene]) -> str:
    """On the first image that is not blank."""
    scene = scenes[min(finding.fits)]
    objects = scene(finding.judged.result.node)
    shown, areas = finding.proposal.shown, area(objects)
    if not areas.size:
        return "nothing"
    rises = contrast(objects, as_grey(scene.image)) if finding.in_the_image else np.zeros(len(areas))
    bright, dark = (np.average(side, weights=areas) > MOST for side in (rises > 0, rises < 0))
    tone = next(
        (word for trait, word in _PLANES.items() if trait in shown),
        "bright " * bool(bright) + "dark " * bool(dark),
    )
    cover = f"{float(f'{100 * np.count_nonzero(objects) / objects.size:.2g}'):g}% of the image"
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
