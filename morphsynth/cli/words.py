"""`morphsynth words`."""

from argparse import ArgumentParser

from morphsynth.cli.flags import rules_option
from morphsynth.cli.terminal import wrapped


def declare(parser: ArgumentParser) -> None:
    rules_option(parser)


def run(rules: list[str]) -> None:
    from morphsynth.answer import rule_base
    from synth.rules.vocabulary.roles import ROLES

    vocabulary = rule_base(rules).words
    print(
        "In a phrase, a|b offers a choice and a? may be left out. Plurals and verb endings are understood.\n"
    )
    for name, role in ROLES.items():
        print(f"{name}: {role.description}")
        for word in vocabulary:
            if word.role == name:
                meaning = "" if word.meaning is None else f"  = {word.meaning}"
                print(wrapped(", ".join(word.phrases) + meaning, "  "))
        print()
