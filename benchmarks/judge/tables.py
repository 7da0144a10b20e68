"""From trials to the rows of the judge's table."""

from collections import Counter

import numpy as np
from curves import Ranking, fitted
from trials import Answer, Result, Trial

from examples import DRAWN
from synth.judging.agreement import Form
from synth.judging.judge import CONFIDENCE, EACH, Judge, summary

DRAWN_SHARE = 0.4  # of the weight, for all the drawn scenes together
OBJECTS_A_RESULT = 6
REGULARISATION = {EACH: 1e-4, Form.OBJECTS: 5e-4, Form.REGION: 1e-3, Form.LINES: 3e-4, CONFIDENCE: 3e-3}
REAL_STAKE, DRAWN_STAKE = 0.15, 0.7  # of the order on an image: a drawn scene has exact outlines


def weights_of(trials: list[Trial]) -> np.ndarray:
    """A set counts as the root of its size, so that the largest does not set the rules for all."""
    sizes = Counter(trial.source.set for trial in trials)
    weights = np.array([sizes[trial.source.set] ** -0.5 for trial in trials])
    is_drawn = np.array([trial.source.set.startswith(DRAWN) for trial in trials])
    for part, share in ((is_drawn, DRAWN_SHARE), (~is_drawn, 1 - DRAWN_SHARE)):
        weights[part] *= share / (weights[part].sum() or 1)
    return weights


def object_rows(trials: list[Trial]) -> list[str]:
    random, rows, truth, weights = np.random.default_rng(0), [], [], []
    trials = [trial for trial in trials if any(each.are_true is not None for each in trial.results)]
    for trial, weight in zip(trials, weights_of(trials), strict=True):
        results = [each for each in trial.results if each.are_true is not None]
        for result in results:
            odds = result.areas.astype(float) ** 0.3  # specks are many, and easily told
            taken = random.choice(len(odds), OBJECTS_A_RESULT, p=odds / odds.sum())
            rows.append(result.of_objects[:, taken])
            truth.append(result.are_true[taken])
            weights += [weight * (0.3 + result.truth) / len(results)] * OBJECTS_A_RESULT
    measures = dict(zip(trials[0].names, np.hstack(rows).astype(np.float32), strict=True))
    return fitted(measures, np.concatenate(truth), np.array(weights), 5, REGULARISATION[EACH]).rows(EACH)


def whole_measures(trial: Trial, form: Form, judge: Judge) -> list[dict[str, float]]:
    results = [each for each in trial.results if each.form is form]
    rows = [each.of_objects.astype(np.float32) for each in results]
    probabilities = judge.expected(EACH, dict(zip(trial.names, np.hstack(rows), strict=True)))
    probabilities = np.split(probabilities, np.cumsum([len(each.areas) for each in results]))
    return [
        summary(dict(zip(trial.names, row, strict=True)), own, each.areas) | each.of_the_whole
        for each, row, own in zip(results, rows, probabilities, strict=False)
    ]


def columns(rows: list[dict[str, float]]) -> dict[str, np.ndarray]:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def ranking_rows(
    part: str, trials: list[Trial], rivals: list[list[Result | Answer]], measures: list[dict[str, float]]
) -> list[str]:
    """Curves that foretell the true score of the rivals of each trial, and put them in order."""
    sizes, every = list(map(len, rivals)), [rival for own in rivals for rival in own]
    ranking = Ranking(
        np.repeat(np.arange(len(trials)), sizes),
        np.array([each.merit for each in every]),
        np.repeat([REAL_STAKE if trial.source.path else DRAWN_STAKE for trial in trials], sizes),
    )
    truth, weights = np.array([each.truth for each in every]), np.repeat(weights_of(trials) / sizes, sizes)
    return fitted(columns(measures), truth, weights, 5, REGULARISATION[part], ranking).rows(part)


def form_rows(trials: list[Trial], form: Form, judge: Judge) -> list[str]:
    trials = [trial for trial in trials if any(each.form is form for each in trial.results)]
    if not trials:
        raise SystemExit(f"no example was judged as {form}; add a set whose question asks for that")
    results = [[each for each in trial.results if each.form is form] for trial in trials]
    measures = [row for trial in trials for row in whole_measures(trial, form, judge)]
    return ranking_rows(form, trials, results, measures)


def judge_rows(trials: list[Trial]) -> list[str]:
    rows = object_rows(trials)
    judge = Judge("\n".join(rows))
    return rows + [row for form in Form for row in form_rows(trials, form, judge)]


def confidence_rows(trials: list[Trial]) -> list[str]:
    """From searches by judges that had not seen the image's set."""
    trials = [trial for trial in trials if trial.choices]
    signs = [choice.signs for trial in trials for choice in trial.choices]
    return ranking_rows(CONFIDENCE, trials, [trial.choices for trial in trials], signs)
