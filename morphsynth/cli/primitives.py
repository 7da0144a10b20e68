"""`morphsynth primitives`."""

import inspect
from argparse import ArgumentParser

from morphsynth.cli.terminal import wrapped
from primitives.errors import InputError, did_you_mean


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="describe this one in full")


def run(name: str | None) -> None:
    from dsl.checker import Recipe, standard_functions
    from primitives.catalogue.ranks import catalogue

    if name is not None:
        print(_description(name))
        return
    operators = catalogue()
    width = max(map(len, operators))
    print(f"complexity  selectivity  {'operator':{width}}  effect")
    for operator in operators.ranked():
        ranks = f"{operators.complexity(operator.name):10}  {operators.selectivity(operator.name):11}"
        print(f"{ranks}  {operator.name:{width}}  {operator.facts.effect}")
    recipes = [name for name, function in standard_functions().items() if isinstance(function, Recipe)]
    print("\n" + wrapped(f"Written in the language itself: {', '.join(recipes)}.", ""))


def _description(name: str) -> str:
    from dsl.checker import Recipe, hexagonal_functions, standard_functions
    from dsl.printer import show_script
    from dsl.syntax import Script
    from primitives.catalogue.ranks import catalogue

    function = standard_functions().get(name) or hexagonal_functions().get(name)
    if function is None:
        hint = did_you_mean(name, [*standard_functions(), *hexagonal_functions()])
        raise InputError(f"there is no operator '{name}'{hint}")
    if isinstance(function, Recipe):
        return show_script(Script((function.definition,))).rstrip()
    facts = function.facts
    rows = {
        "effect": facts.effect,
        "role": facts.role,
        "complexity": str(catalogue().complexity(name)) if name in catalogue() else "",
        "grid": "" if name in catalogue() else "hexagonal only",
        "built from": ", ".join(facts.built_from),
        "tells apart": ", ".join(facts.criteria),
        "laws": ", ".join(facts.laws),
        "dual": facts.dual,
    }
    lines = [f"{label:12} {text}" for label, text in rows.items() if text]
    return "\n".join([f"{name}{function.signature}", "", inspect.getdoc(function.plain) or "", "", *lines])
