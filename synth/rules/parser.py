"""From the text of a rule file to its effects, words and rules."""

from collections.abc import Hashable
from typing import Any, TypeVar

from lark import Lark, Token, v_args

from dsl import syntax
from dsl.reading import ExpressionBuilder, grammar_with_expressions
from dsl.source import Source, error_at
from dsl.syntax import Expression
from primitives.catalogue.declaration import Criterion
from primitives.catalogue.kinds import Kind
from primitives.errors import did_you_mean, listed
from primitives.keeping import kept
from synth.judging.agreement import Form
from synth.rules import model
from synth.rules.families import substituted
from synth.rules.model import Clause, Effect, Entry, Rule, Traits, Word
from synth.terms import Size, Slot, Term

_Member = TypeVar("_Member", Kind, Criterion, Form)


def parse_rules(text: str, origin: str) -> list[Entry]:
    entries: list[Entry] = _RuleBuilder(Source(text, origin)).read(_grammar())
    return entries


@kept
def _grammar() -> Lark:
    return grammar_with_expressions("synth.rules", "rules.lark")


def _template(expression: Expression) -> Hashable:
    """A term with slots: a call is an effect, a name is a slot, and a quoted text is a word."""
    match expression:
        case syntax.Call(name, arguments, ()):
            return Term(name, tuple(map(_template, arguments)))
        case syntax.Name(name):
            return Slot(name)
        case syntax.Number(value) | syntax.Quantity(value, syntax.OWN_PIXELS):
            return float(value)
        case syntax.Quantity(value, unit):
            return Size(float(value), unit)
        case syntax.Text(word):
            return word
    raise error_at(expression.position, "only effects, names, numbers and quoted words can stand in a term")


def _without_comments(parts: tuple[Any, ...]) -> list[Any]:
    return [part for part in parts if not (isinstance(part, Token) and part.type == "COMMENT")]


@v_args(inline=True)
class _RuleBuilder(ExpressionBuilder):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._kinds: dict[str, tuple[Kind, ...]] = {}

    def _member(self, token: Token, among: type[_Member]) -> _Member:
        if token not in list(among):
            raise error_at(
                self.at(token), f"'{token}' is not one of {listed(among)}{did_you_mean(token, among)}"
            )
        return among(str(token))

    def start(self, *parts: Any) -> list[Entry]:
        groups = (part if isinstance(part, list) else [part] for part in _without_comments(parts))
        return [entry for group in groups for entry in group]

    def entry(self, entry: Entry, comment: Token) -> Entry:
        return entry

    def names(self, *names: Token) -> tuple[Token, ...]:
        return names

    def phrases(self, *texts: Token) -> tuple[str, ...]:
        return tuple(text[1:-1] for text in texts)

    def about(self, names: tuple[Token, ...] = ()) -> tuple[Criterion, ...]:
        return tuple(self._member(token, Criterion) for token in names)

    def against(self, names: tuple[Token, ...] = ()) -> tuple[str, ...]:
        return tuple(map(str, names))

    def beam(self, width: Token | None = None) -> int | None:
        return None if width is None else max(1, int(min(float(width), model.WIDEST_BEAM)))

    def gives(self, dimension: Token | None = None, each: Token | None = None) -> tuple[Token | None, bool]:
        return dimension, each is not None

    def effect(self, *parts: Any) -> Effect:
        *flags, name, parameters, criteria, opposites, number, beam, text = _without_comments(parts)
        gives, for_each = number
        if gives is not None and gives not in (known := [*model.DIMENSIONS, *parameters]):
            raise error_at(self.at(gives), f"'{gives}' is not one of {listed(known)}")
        return Effect(
            str(name),
            tuple(map(str, parameters)),
            criteria,
            opposites,
            description=text[1:-1],
            settled="settled" in flags,
            judged="judged" in flags,
            beam=beam,
            gives=gives and str(gives),
            for_each=for_each,
            position=self.at(name),
        )

    def meaning(self, meaning: Expression | None = None) -> Hashable:
        return meaning and _template(meaning)

    suggestions = against

    def word(self, role: Token, phrases: tuple[str, ...], meaning: Hashable, traits: tuple[str, ...]) -> Word:
        return Word(str(role), phrases, meaning, traits, position=self.at(role))

    def traits(self, name: Token, members: tuple[Token, ...]) -> Traits:
        return Traits(str(name), tuple(map(str, members)), position=self.at(name))

    def slot(self, name: Token, *kinds: Token) -> Slot:
        if kinds:
            self._kinds[str(name)] = tuple(self._member(kind, Kind) for kind in kinds)
        return Slot(str(name))

    def literal(self, token: Token) -> Hashable:
        return token[1:-1] if token.type == "TEXT" else float(token)

    def pattern(self, name: Token, *parts: Hashable) -> Term:
        return Term(str(name), parts)

    def patterns(self, *parts: Term | Token) -> list[Term]:
        return [part for part in parts if isinstance(part, Term)]

    member = names

    def family(self, variables: tuple[Token, ...] = (), *members: tuple[Token, ...]) -> list[dict[str, str]]:
        for member in members:
            if len(member) != len(variables):
                raise error_at(self.at(member[0]), f"give {len(variables)} value(s), one for each variable")
        return [dict(zip(map(str, variables), map(str, member), strict=True)) for member in members]

    def rule(self, *parts: Any) -> list[Rule]:
        """One for each pattern, and for each member of the family."""
        *flags, name, patterns, family, reason, (*clauses, result) = _without_comments(parts)
        kinds, self._kinds = self._kinds, {}
        fallback, position = "fallback" in flags, self.at(name)
        rules = [
            Rule(str(name), pattern, kinds, reason[1:-1], tuple(clauses), result, fallback, position=position)
            for pattern in patterns
        ]
        return [substituted(rule, values) for rule in rules for values in family] or rules

    def body(self, *parts: Any) -> list[Clause | Expression]:
        return _without_comments(parts)

    def result(self, word: Token, value: Expression, *comment: Token) -> Expression:
        return value

    def refusal(self, word: Token, text: Token, *comment: Token) -> model.Refusal:
        return model.Refusal(text[1:-1], position=self.at(word))

    def when_kind(self, word: Token, name: Token, *kinds: Token) -> Clause:
        """As for a typed slot of the pattern, the value is found and then its kind is tested."""
        return model.Find(str(name), self.slot(name, *_without_comments(kinds)), position=self.at(name))

    def when(self, word: Token, test: Expression, *comment: Token) -> Clause:
        return model.When(test, position=self.at(word))

    def find(self, name: Token, goal: Expression, *comment: Token) -> Clause:
        return model.Find(str(name), _template(goal), position=goal.position)

    def choice(self, name: Token, *options: Any) -> Clause:
        return model.Choice(str(name), tuple(_without_comments(options)), position=self.at(name))

    measure = choice

    def sweep(self, name: Token, low: Expression, high: Expression, *comment: Token) -> Clause:
        return model.Sweep(str(name), low, high, position=self.at(name))

    def step(self, name: Token, value: Expression, comment: str = "") -> Clause:
        return model.Do(str(name), value, comment[1:].strip(), position=self.at(name))

    def check(self, word: Token, test: Expression, diagnosis: Token, *rest: Any) -> Clause:
        parameter, adjusted = _without_comments(rest) or (None, None)
        return model.Check(
            test, diagnosis[1:-1], parameter and str(parameter), adjusted, position=self.at(word)
        )

    def score(self, word: Token, value: Expression, *comment: Token) -> Clause:
        return model.Score(value, position=self.at(word))

    def remark(self, word: Token, text: Token, *rest: Any) -> Clause:
        test = next(iter(_without_comments(rest)), None)
        return model.Remark(word.type == "WARN", text[1:-1], test, position=self.at(word))

    def judge(self, word: Token, result: Expression, form: Token, *rest: Token) -> Clause:
        name = next(map(str, _without_comments(rest)), None)
        return model.Judgement(result, self._member(form, Form), name, position=self.at(word))

    def shows(self, word: Token, trait: Token, *rest: Any) -> Clause:
        return model.Shows(str(trait), next(iter(_without_comments(rest)), None), position=self.at(trait))

    def given(self, word: Token, trait: Token, *comment: Token) -> Clause:
        return model.Given(str(trait), position=self.at(trait))
