"""Floors on finding and learning, for a few labelled photographs of each family of objects.

The amount of work is fixed, so no score depends on the clock. A floor lies about 0.045 under its family's
mean, which `pytest -rP` prints.
"""

from statistics import fmean

import pytest

import morphsynth

from labelled import FOLDER, LabelledSet

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not FOLDER.exists(), reason="needs the labelled sets")]

AMPLE_SECONDS = 3600
EVALUATIONS = 600
FINDING = {
    "blobs": (["finding/dsb2018_fluo", "finding/emps"], 0.71),
    "touching": (["finding/dsb2018_stained", "kinds/colonies"], 0.62),
    "networks": (["kinds/endothelium_confocal"], 0.21),
    "lines": (["tasks/crackforest", "tasks/drive"], 0.66),
    "regions": (["kinds/scratch_wound", "tasks/dibco"], 0.82),
    "colour": (["tasks/wbc", "kinds/skin_lesions"], 0.83),
}
LEARNING = {
    "blobs": ("finding/dsb2018_fluo", 0.73),
    "touching": ("tasks/kartezio_melanoma", 0.72),
    "networks": ("kinds/endothelium_confocal", 0.10),
    "lines": ("tasks/drive", 0.70),
    "regions": ("tasks/nasa_superalloy", 0.93),
    "colour": ("tasks/wbc", 0.89),
}


def reported_mean(scores):
    for image, score in scores.items():
        print(f"{score:.3f}  {image.relative_to(FOLDER)}")
    mean = fmean(scores.values())
    print(f"{mean:.3f}  mean")
    return mean


@pytest.mark.parametrize("family", FINDING)
def test_a_question_finds_the_objects(family):
    names, floor = FINDING[family]
    scores = {}
    for labelled in map(LabelledSet, names):
        for image in labelled.images(4):
            answer = morphsynth.ask(image, labelled.info["question"], budget=AMPLE_SECONDS)
            scores[image] = labelled.score(answer.value, image)
    assert reported_mean(scores) >= floor


@pytest.mark.parametrize("family", LEARNING)
def test_a_program_learnt_from_two_images_finds_the_objects_of_five_others(family):
    name, floor = LEARNING[family]
    labelled = LabelledSet(name)
    images = labelled.images(7)
    examples = [images[1], images[4]]
    masks = [labelled.truth(image) for image in examples]
    program = morphsynth.learn(examples, masks, evaluations=EVALUATIONS).program
    print(program)
    scores = {image: labelled.score(program(image), image) for image in images if image not in examples}
    assert reported_mean(scores) >= floor
