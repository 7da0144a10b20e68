"""What rival results say of one another."""

import numpy as np
from photographs import spots

from synth.judging.agreement import Form
from synth.judging.consensus import Consensus

CENTRES = [(60 + 100 * row, 60 + 100 * column) for row in range(4) for column in range(5)]


def among(*rivals, form=Form.OBJECTS):
    results, scores = zip(*rivals, strict=True)
    return Consensus([[result] for result in results], [form] * len(rivals), scores, 2)


def disks(radius, centres=CENTRES, shift=0):
    return spots(np.add(centres, shift), [radius] * len(centres))


def test_what_several_programs_find_goes_before_a_lone_result_that_scores_a_little_more():
    consensus = among((disks(20, CENTRES[:1]), 0.6), (disks(20), 0.5), (disks(21), 0.45), (disks(19), 0.4))
    assert [place for place, _ in consensus.varied()][:2] == [1, 0]
    assert consensus.signs(1)["support"] > 2 * consensus.signs(0)["support"]


def test_another_reading_goes_before_a_near_copy_of_the_best():
    consensus = among((disks(20), 0.8), (disks(21), 0.79), (disks(20, shift=50), 0.4))
    assert [place for place, _ in consensus.varied()] == [0, 2, 1]


def test_objects_are_compared_one_by_one_and_regions_by_their_pixels():
    whole = disks(20)
    quartered = whole.copy()
    quartered[60::100] = quartered[61::100] = quartered[:, 60::100] = quartered[:, 61::100] = False
    assert among((whole, 1), (quartered, 1)).likeness[0, 1] == 0
    assert among((whole, 1), (quartered, 1), form=Form.REGION).likeness[0, 1] > 0.9
