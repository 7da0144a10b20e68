"""What kind of number a term is, and whether there is one for each object or one for the image.

An effect declares both, as in `gives length for each`. For one that does not, they are read from its rules.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from dsl import core
from dsl.checker import Scope, standard_functions
from dsl.source import ScriptError
from dsl.syntax import Expression
from primitives.catalogue import dimensions
from primitives.catalogue.kinds import Kind
from synth.errors import QuestionError
from synth.rules import model
from synth.rules.base import RuleBase
from synth.terms import MAIN_INPUT, Size, Term, apart, slots, term, title_of, together

PIXELS = "pixels"  # as the unit of `in_units`, it keeps a size from the unit of its list
ROWS = ("each", "value", "distribution")  # their last argument is a measure, or several
_LIMITS = ("x", "m", "n")  # the parameters of an effect that compares a measure with an amount


@dataclass(frozen=True)
class Dimension:
    name: str = ""  # one of `model.DIMENSIONS`, or a unit; empty if it is not known
    power: int | None = None  # of the pixel's side
    for_each: bool | None = None


@dataclass(frozen=True)
class Dimensions:
    """For images of so many axes."""

    base: RuleBase
    axes: int = 2
    inferring: frozenset[str] = frozenset()  # a rule may need its own effect

    def of(self, whole: Hashable) -> Dimension:
        if not isinstance(whole, Term) or whole.head not in self.base.effects:
            return Dimension("number", 0) if isinstance(whole, float) else Dimension()
        match whole.head, whole.arguments:
            case "in_units", (inner, unit):
                return replace(self.of(inner), name=str(size_in(unit)).removeprefix("1 "), power=0)
            case "per_unit", (inner, unit):
                return replace(self.of(inner), name=f"per {str(size_in(unit)).removeprefix('1 ')}")
            case "percent", (inner,):
                return replace(self.of(inner), name="percent", power=0)
            case "difference", (first, _):
                return self.of(first)
            case "ratio" | "product", (first, second):
                return _combined(self.of(first), self.of(second), -1 if whole.head == "ratio" else 1)
        effect = self.base.effects[whole.head]
        if effect.gives is None:
            return self._from_its_rules(whole.head)
        if effect.gives in effect.parameters:
            like = self.of(whole.arguments[effect.parameters.index(effect.gives)])
            return replace(like, for_each=effect.for_each)
        powers = {"length": 1, "area": 2, "volume": 3, "size": self.axes, "outline": self.axes - 1}
        return Dimension(effect.gives, powers.get(effect.gives, 0), effect.for_each)

    def _from_its_rules(self, name: str) -> Dimension:
        """By the types of the program language."""
        within = replace(self, inferring=self.inferring | {name})
        for rule in () if name in self.inferring else self.base.ranked[name]:
            if isinstance(rule.result, model.Refusal):
                continue
            with suppress(ScriptError):
                result = within._typed(rule.result, rule)
                if result.kind in (Kind.NUMBER, Kind.MEASURES):
                    power = None if result.dimension is None else result.dimension.power(self.axes)
                    return Dimension("", power, result.kind is Kind.MEASURES)
        return Dimension()

    def _typed(self, result: Expression, rule: model.Rule) -> core.Node:
        names: dict[str, core.Node] = {name: core.given(name, Kind.MASK) for name in slots(rule.pattern)}
        names[MAIN_INPUT] = core.given(MAIN_INPUT, Kind.GREY)
        scope = Scope(standard_functions(), names)
        for clause in rule.clauses:
            if isinstance(clause, model.Do):
                names[clause.name] = scope.check(clause.value)
            elif isinstance(clause, model.Choice | model.Sweep):
                names[clause.name] = core.constant(Kind.NUMBER, 1)
            elif isinstance(clause, model.Find) and clause.name not in names:
                names[clause.name] = self._stand_in(clause.goal)
        return scope.check(result)

    def _stand_in(self, goal: Hashable) -> core.Node:
        """A value of the goal's dimension. What is not declared a number is taken for objects."""
        objects = core.given("x", Kind.MASK)
        effect = self.base.effects.get(goal.head) if isinstance(goal, Term) else None
        if effect is None or effect.gives is None or (found := self.of(goal)).power is None:
            return objects
        number = replace(core.given(str(goal), Kind.NUMBER), dimension=dimensions.Dimension(found.power))
        return replace(number, kind=Kind.MEASURES, subject=objects) if found.for_each else number

    def fitted(self, whole: Term) -> Term:
        """With each unit at the power of its number. A term whose parts do not fit together is refused."""
        if whole.head == "in_units" or len(apart(whole)) > 1:
            return together(dict.fromkeys(self._in_one_unit(apart(whole))))
        parts = list(map(self._part, whole.arguments))
        effect = self.base.effects.get(whole.head)
        if whole.head in ROWS:
            self._require_one_for_each(parts[-1])
        elif whole.head == "percent" and self.of(parts[0]).name not in ("share", "number", ""):
            raise QuestionError(f"{_the(parts[0])} is no share, so it cannot be given in percent")
        elif effect is not None and effect.gives in effect.parameters:
            self._require_one_for_each(parts[effect.parameters.index(effect.gives)])
        elif effect is not None and effect.parameters == _LIMITS:
            self._require_fit(parts[2], [parts[1]])
            parts[2] = _raised(parts[2], self.of(parts[1]).power)
        return Term(whole.head, tuple(parts))

    def _part(self, part: Hashable) -> Hashable:
        return self.fitted(part) if isinstance(part, Term) else part

    def _require_one_for_each(self, measures: Hashable) -> None:
        for each in apart(measures) if isinstance(measures, Term) else ():
            if self.of(each).for_each is False:
                raise QuestionError(
                    f"{_the(each)} is one number for the whole image, and one for each object is needed "
                    "here; ask for it on its own"
                )

    def _in_one_unit(self, answers: Sequence[Term]) -> Iterator[Term]:
        """A unit holds for every size of its list that has none of its own, and for nothing else."""
        said = [_measure(each.arguments[1]) if each.head == "value" else each for each in answers]
        units = [each.arguments[1] if each.head == "in_units" else None for each in said]
        numbers = [self.fitted(_bare(each)) for each in said]
        for unit in filter(None, units):
            self._require_fit(unit, numbers)
        for place, answer in enumerate(answers):
            unit = next(filter(None, [*units[place:], *reversed(units)]), PIXELS)
            number = self._converted(numbers[place], unit, is_alone=len(answers) == 1)
            if answer.head == "value":
                self._require_one_for_each(number)
                number = term("value", self._part(answer.arguments[0]), number)
            yield number

    def _converted(self, number: Term, unit: Hashable, *, is_alone: bool) -> Term:
        power = self.of(number).power
        if unit == PIXELS or power == 0 or (power is None and not is_alone):
            return number
        if power is not None and not 1 <= power <= 3:
            raise QuestionError(f"{_the(number)} is no length, area or volume; ask for it in pixels")
        return term("in_units", number, _raised(unit, power))

    def _require_fit(self, unit: Hashable, numbers: Sequence[Hashable]) -> None:
        """ "An area in microns" is how people say µm², so the unit of a length suits any size."""
        size, powers = size_in(unit), [self.of(each).power for each in numbers]
        if not isinstance(size, Size) or None in powers or size.power in powers:
            return
        if size.power > 1 or not any(powers):
            where = "in a volume" if self.axes == 3 else "on a flat image"
            raise QuestionError(
                f"{_the(numbers[0])} cannot be given in that unit {where}; lengths are in µm, areas in µm², "
                "volumes in µm³, and counts and shares have no unit"
            )


def _bare(number: Term) -> Term:
    return _measure(number.arguments[0]) if number.head == "in_units" else number


def _measure(part: Hashable) -> Term:
    if not isinstance(part, Term):
        raise QuestionError(f"{part} stands where a measure should, such as area(particles)")
    return part


def _combined(first: Dimension, second: Dimension, sign: int) -> Dimension:
    """Of a product, or with a negative sign of a quotient."""
    power = None if first.power is None or second.power is None else first.power + sign * second.power
    cancels = sign < 0 and first.name == second.name
    name = "number" if cancels or "level" not in (first.name, second.name) else ""
    return Dimension(name, power, first.for_each or second.for_each)


def _the(number: Hashable) -> str:
    return f"the {title_of(number).replace('_', ' ')}"


def size_in(unit: Hashable) -> Hashable:
    """The size that was stated, also where a scale in the picture has taken its place."""
    if isinstance(unit, Term) and unit.head == "sized":
        value, name = str(unit.arguments[0]).split()
        return Size(float(value), name)
    return unit


def _raised(unit: Hashable, power: int | None) -> Hashable:
    """The same unit, for a number of another power."""
    size = size_in(unit)
    if power is None or not isinstance(size, Size):
        return unit
    size = Size(size.value, size.unit[:2] + str(power).removeprefix("1"))
    if not isinstance(unit, Term):
        return size
    return term("sized", str(size), size.value, unit.arguments[2], float(power))
