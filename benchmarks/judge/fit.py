"""Fits the judge on folders of labelled sets, and prints its score on each set that it has not seen.

    python benchmarks/judge/fit.py FOLDER... --corpus DIR [--rounds N] [--write]

A set is a folder with info.json (`kind`: instance or semantic, and perhaps `question` and `authors`), and
with images/ and masks/ side by side at any depth. The examples that the corpus lacks are searched, and every
result that was judged is added to it. Each further round searches them all again, under the table so far.
The judge is fitted on the corpus. Then each set is asked about with a table fitted without it; those answers
give the published score, and the curves of the confidence.
"""

import argparse
from pathlib import Path

import numpy as np
from corpus import gather
from searches import in_parallel
from tables import confidence_rows, judge_rows
from trials import Trial, answered, measured

import synth
from examples import DRAWN, Source, info_of, sources
from synth.judging.judge import CONFIDENCE, Judge
from synth.judging.scale import SURE_ENOUGH

TABLE = Path(synth.__file__).parent / "knowledge" / "judge.tsv"
FIRST = 20  # images of each set that count in the score, as in the benchmark of finding
BAD, GOOD = 0.5, 0.8
FRESH = 100_000  # the first seed of the scenes that no fit has seen
HEADER = """\
# The judge's weights, written by benchmarks/judge/fit.py. Each row is a part of the judge, a measure, and the
# points (value:log-odds) of a curve. A part's log-odds are the sum of its curves.
# Fitted on drawn scenes, and on these sets and altered copies, with thanks to those who labelled them:
"""


def unseen_answers(examples: list[Source], trials: list[Trial], table: str) -> list[Trial]:
    names = sorted({source.set for source in examples if source.path})
    tables = {
        name: "\n".join(judge_rows([each for each in trials if each.source.set != name])) for name in names
    }
    fresh = [Source(source.set, None, FRESH + source.seed) for source in examples if not source.path]
    jobs = [(source, tables[source.set]) for source in examples if source.path]
    blanks = [Source(f"{DRAWN} nothing", None, FRESH + seed) for seed in range(len(fresh) // 20)]
    return in_parallel(answered, jobs + [(source, table) for source in fresh[: len(fresh) // 3] + blanks])


def report(answers: list[Trial], trials: list[Trial], judge: Judge) -> None:
    means, real, bests = [], [], {trial.source: trial.best for trial in trials}
    for name in sorted({each.source.set for each in answers}):
        own = [each for each in answers if each.source.set == name]
        own = own if name.startswith(DRAWN) else [each for each in own if each.source.is_real][:FIRST]
        scores = [[choice.truth for choice in each.choices] or [0] for each in own]
        first, best = np.mean([(each[0], max(each)) for each in scores], axis=0)
        if name.startswith(DRAWN):
            print(f"{name:20} {first:.3f}, best shown {best:.3f}")
            continue
        of_all = np.mean([bests[each.source] for each in own])
        print(f"{name:20} {first:.3f}, best shown {best:.3f}, best of all candidates {of_all:.3f}")
        if "question" in info_of(own[0].source.path):
            means.append(first)
            real += [each.choices[0] for each in own if each.choices]
    warned = np.array([judge.expected(CONFIDENCE, choice.signs) < SURE_ENOUGH for choice in real])
    truth = np.array([choice.truth for choice in real])
    bad, good = ~warned[truth < BAD], warned[truth >= GOOD]
    print(f"mean with each set left out {np.mean(means):.3f}")
    print(f"bad results with no warning: {bad.sum()} of {len(bad)}")
    print(f"good results with one: {good.sum()} of {len(good)}")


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
    table = TABLE.read_text("utf-8") if TABLE.exists() else ""
    for number in range(rounds):
        in_parallel(gather, [(source, table, corpus, number > 0) for source in examples])
        trials = in_parallel(measured, [(source, corpus) for source in examples])
        table = "\n".join(judge_rows(trials))
        print(f"round {number + 1}: {sum(len(each.results) for each in trials)} results", flush=True)
    answers = unseen_answers(examples, trials, table)
    table += "".join(f"\n{row}" for row in confidence_rows(answers))
    report(answers, trials, Judge(table))
    if write:
        write.write_text(f"{HEADER}{credits(examples)}{table}\n", "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--rounds", type=int, default=1, help="two or more, if there is no table yet")
    parser.add_argument("--copies", type=int, default=10, help="altered copies for each set")
    parser.add_argument("--scenes", type=int, default=408, help="drawn scenes")
    parser.add_argument("--most", type=int, help="images of each set")
    parser.add_argument("--corpus", type=Path, required=True, help="a folder of your own, to keep it in")
    parser.add_argument(
        "--write", type=Path, nargs="?", const=TABLE, help="replace the judge's table, or a file"
    )
    main(**vars(parser.parse_args()))
