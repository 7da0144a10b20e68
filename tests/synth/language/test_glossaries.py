import pytest

from morphsynth import MorphsynthError
from synth.language.loose.glossary import ENGLISH, Glossary, glossaries
from synth.rules.base import standard_rules

PICKING = {"quality", "tone", "superlative", "relation", "marked", "bound", "not", "no", "except", "lack"}


def test_no_english_entry_drops_a_phrase_that_picks_objects():
    senses = standard_rules().lexicon.senses
    dropped = (phrase for phrase, words in glossaries()[ENGLISH].entries.items() if not words)
    assert [phrase for phrase in dropped if PICKING & {sense.role for sense in senses.get(phrase, ())}] == []


def test_the_notation_of_a_glossary():
    glossary = Glossary(
        "spanish", "ENDINGS = s\ncélula|celda; cuerpo celular? = cell\n^ hola =\ntambién $ = too\n"
    )
    assert glossary.at(["celulas"], 0) == (1, ("cell",))
    assert glossary.at(["cuerpo", "celular"], 0) == (2, ("cell",))
    assert glossary.at(["hola", "hola"], 0) == (1, ())
    assert glossary.at(["hola", "hola"], 1) is None
    assert glossary.at(["tambien", "celda"], 0) is None
    assert glossary.at(["tambien"], 0) == (1, ("too",))


@pytest.mark.parametrize("again", ["célula", "la? celula", "celda|celula"])
def test_a_phrase_that_is_defined_twice_is_refused_with_its_line(again):
    text = f"# Objects\ncélula = cell\n\npila;\n    {again} = battery\n"
    with pytest.raises(MorphsynthError, match=r"spanish\.txt, line 5: 'celula' is defined twice"):
        Glossary("spanish", text)
