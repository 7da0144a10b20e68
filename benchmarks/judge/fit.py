"""Fits the weights of `ask` on folders of labelled sets, and prints its score on each set that is left out.

    python benchmarks/judge/fit.py FOLDER... --corpus DIR [--rounds N] [--write]

A set is a folder with info.json (`kind`: instance or semantic, and perhaps `question` and `authors`), and
with images/ and masks/ side by side at any depth. The examples that the corpus lacks are searched, and every
result that was judged is added to it. Each further round searches them all again, under the table so far.
The judge is fitted on the corpus, and the scores of regions on the examples. Then the sets are dealt into
folds, and each is asked about with tables that were fitted without its fold. Those answers give the curves of
the confidence, and the published score, for which those curves too are fitted without the fold.
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from corpus import gather
from regions import lessons_of, region_rows
from searches import in_parallel
from tables import confidence_rows, judge_rows
from trials import Trial, answered, measured

import synth
from examples import DRAWN, Source, info_of, sources
from synth.judging.judge import Judge
from synth.judging.scale import SURE_ENOUGH

KNOWLEDGE = Path(synth.__file__).parent / "knowledge"
FOLDS = 7
BAD, GOOD = 0.5, 0.8
FRESH = 100_000  # the first seed of the scenes that no fit has seen
HEADERS = {
    "judge.tsv": """\
# The judge's weights, written by benchmarks/judge/fit.py. Each row is a part of the judge, a measure, and the
# points (value:log-odds) of a curve. A part's log-odds are the sum of its curves.
# Fitted on drawn scenes, and on these sets and altered copies, with thanks to those who labelled them:
{credits}""",
    "regions.tsv": """\
# The log-odds that a region of a hierarchy is an object, written by benchmarks/judge/fit.py. Each family has
# a column for the usual limits, and one for those of the image. Fitted on the sets that judge.tsv credits.
""",
}


def folds_of(examples: list[Source]) -> list[set[str]]:
    """The origins in each. The last fold is empty, so that its tables are fitted on everything."""
    origins = sorted({source.origin for source in examples if source.path})
    return [set(origins[start::FOLDS]) for start in range(min(FOLDS, len(origins)))] + [set()]


def unseen_answers(examples: list[Source], tables: list[tuple[str, str]]) -> list[Trial]:
    own = {origin: pair for fold, pair in zip(folds_of(examples), tables, strict=True) for origin in fold}
    drawn = [replace(source, seed=FRESH + source.seed) for source in examples if not source.path]
    blanks = [Source(f"{DRAWN} nothing", None, FRESH + seed) for seed in range(len(drawn) // 20)]
    sources = [source for source in examples if source.is_real] + drawn[: len(drawn) // 2] + blanks
    return in_parallel(answered, [(source, *own.get(source.origin, tables[-1])) for source in sources])


def report(answers: list[Trial], trials: list[Trial], folds: list[set[str]]) -> None:
    bests, outcomes = {trial.source: trial.best for trial in trials}, defaultdict(list)
    for fold in folds[:-1]:
        judge = Judge(
            "\n".join(confidence_rows([each for each in answers if each.source.origin not in fold]))
        )
        for each in answers:
            if each.source.origin in fold and "question" in info_of(each.source.path):
                outcomes[each.source.set].append((*each.outcome(judge), bests[each.source]))
    for name, own in sorted(outcomes.items()):
        score, sure, of_all = np.mean(own, axis=0)
        print(f"{name:22} {score:.3f}, confidence {sure:.3f}, best of all candidates {of_all:.3f}")
    scores, confidences, _ = np.concatenate(list(outcomes.values())).T
    silent, warned = confidences[scores < BAD] >= SURE_ENOUGH, confidences[scores >= GOOD] < SURE_ENOUGH
    print(
        f"mean with each set left out {np.mean([np.mean(own, axis=0)[0] for own in outcomes.values()]):.3f}"
    )
    print(f"bad results with no warning: {silent.sum()} of {len(silent)}")
    print(f"good results with one: {warned.sum()} of {len(warned)}")


def credits(examples: list[Source]) -> str:
    infos = {source.set: info_of(source.path) for source in examples if source.path}
    return "".join(
        f"#   {name}: {' '.join(info.get('authors', '').split())}\n" for name, info in sorted(infos.items())
    )


def main(
    folders: list[Path],
    corpus: Path,
    rounds: int,
    copies: int,
    scenes: int,
    most: int | None,
    write: Path | None,
) -> None:
    examples = list(sources(folders, copies, scenes, most))
    table, folds = (KNOWLEDGE / "judge.tsv").read_text("utf-8"), folds_of(examples)
    lessons = [lesson for own in in_parallel(lessons_of, [(each,) for each in examples]) for lesson in own]
    regions = [region_rows([each for each in lessons if each.source.origin not in fold]) for fold in folds]
    trials: list[Trial] = []
    for number in range(rounds):
        table = "\n".join(judge_rows(trials)) if number else table
        in_parallel(gather, [(source, table, corpus, number > 0) for source in examples])
        trials = in_parallel(measured, [(source, corpus) for source in examples])
        print(f"round {number + 1}: {sum(len(each.results) for each in trials)} results", flush=True)
    judges = [judge_rows([each for each in trials if each.source.origin not in fold]) for fold in folds]
    tables = [("\n".join(judge), "\n".join(own)) for judge, own in zip(judges, regions, strict=True)]
    answers = unseen_answers(examples, tables)
    report(answers, trials, folds)
    rows = {"judge.tsv": judges[-1] + confidence_rows(answers), "regions.tsv": regions[-1]}
    for name in rows if write else ():
        header = HEADERS[name].format(credits=credits(examples))
        (write / name).write_text(header + "".join(f"{row}\n" for row in rows[name]), "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--rounds", type=int, default=1, help="of searching and fitting")
    parser.add_argument("--copies", type=int, default=10, help="altered copies for each set")
    parser.add_argument("--scenes", type=int, default=408, help="drawn scenes")
    parser.add_argument("--most", type=int, help="images of each set")
    parser.add_argument("--corpus", type=Path, required=True, help="a folder of your own, to keep it in")
    parser.add_argument(
        "--write", type=Path, nargs="?", const=KNOWLEDGE, help="replace the tables, or those in a folder"
    )
    main(**vars(parser.parse_args()))
