"""Puts a table of requests, typed as they stand, to the scenes of tests/synth/test_requests.py.

The table has one request to a line, after a heading; SCENES gives the scene of each line in turn.
"""

import argparse
import sys
from pathlib import Path

import morphsynth

TESTS = Path(__file__).parents[1] / "tests"
sys.path[:0] = [str(TESTS), str(TESTS / "synth")]
import test_requests  # noqa: E402

# A dash is a request that has no scene, and must be refused.
SCENES = """- outliers one_pixel_labels compact not_round edge_of_a_mask two_masks network signal cut_holes
largest_filled touching_labels dot_clusters broken_line grown_apart forks_and_ends pruned trunk looped
form spiky dark_spots - crack inscribed"""


def verdict(request: str, scene: str) -> str:
    image, inputs, is_right = getattr(test_requests, scene, test_requests.outliers)()
    try:
        answer = morphsynth.ask(image, request, inputs=inputs)
    except morphsynth.MorphsynthError as error:
        return f"refused: {error}"
    return "right" if scene != "-" and is_right(answer.value) else f"wrong: read as {answer.reading}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    requests = [line.split("\t")[0] for line in parser.parse_args().table.read_text("utf-8").splitlines()[1:]]
    verdicts = [verdict(*pair) for pair in zip(requests, SCENES.split(), strict=True)]
    for request, outcome in zip(requests, verdicts, strict=True):
        if outcome != "right":
            print(f"{request}\n    {outcome}")
    print(f"{verdicts.count('right')} of {len(verdicts)} right")


if __name__ == "__main__":
    main()
