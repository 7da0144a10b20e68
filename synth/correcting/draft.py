"""A program that is being corrected, and the ways to rewrite its text."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from dsl import core
from dsl.checker import Scope, check_script, standard_functions
from dsl.parser import parse_expression
from dsl.scaling import Numeral, Size, script_with_numbers, with_finer_pixels
from dsl.source import ScriptError
from dsl.syntax import (
    Assignment,
    Call,
    Expression,
    Input,
    Name,
    Number,
    Output,
    Script,
    map_parts,
    substitute,
    walk,
)
from primitives.catalogue.declaration import Role
from primitives.catalogue.kinds import Kind
from primitives.catalogue.ranks import catalogue
from primitives.errors import InputError

OBJECTS = (Kind.MASK, Kind.LABELS)


@dataclass(frozen=True)
class _Rescaled(Number):
    original: Numeral


@dataclass(frozen=True, eq=False)
class Draft:
    """`found` names the objects as they are before the question picks among them. Amendments follow it."""

    script: Script
    found: str
    is_judged: bool = False  # its text says how well it fits
    origin: int = 0  # which of the starts it comes from

    @classmethod
    def of(cls, script: Script, *, asked: bool) -> "Draft":
        """If a question was `asked`, what picks among the objects is the question's."""
        block = check_script(script)
        if (objects := core.objects_of(block.result)) is None:
            raise InputError("this answer has no objects to correct; ask for objects, or for their count")
        beneath = {node.key for node in core.in_order(objects)}
        named = {
            s.name: s for s in (*block.parameters, *block.steps) if s.kind in OBJECTS and s.key in beneath
        }
        lines = {line.name: line for line in _assignments(script) if line.name in named}
        if judged := [name for name, line in lines.items() if line.fit]:
            parted = (name for name, line in lines.items() if line.value == _parted(judged[-1]))
            return cls(script, next(parted, judged[-1]), is_judged=True)
        if not (same := [name for name, step in named.items() if step.key == objects.key]):
            return cls.of(cls(script, "")._with_a_name_for(objects).script, asked=asked)
        found = same[-1]
        while asked and found in lines and (whole := _picked_from(lines[found].value)) in named:
            found = whole
        return cls(script, found)

    @cached_property
    def block(self) -> core.Block:
        return check_script(self.script)

    @cached_property
    def nodes(self) -> dict[str, core.Node]:
        return {step.name: step for step in (*self.block.parameters, *self.block.steps)}

    @property
    def objects(self) -> core.Node:
        """Those that the user sees."""
        return core.objects_of(self.block.result) or self.nodes[self.found]

    @cached_property
    def relief(self) -> str | None:
        """The grey image in which the objects are first told from their ground."""
        beneath = {node.key for node in core.in_order(self.nodes[self.found])}
        greys = [name for name, node in self.nodes.items() if node.kind is Kind.GREY and node.key in beneath]
        masks = (line for line in self.finding if not line.is_field and self.nodes[line.name].kind in OBJECTS)
        used = (name for line in masks for name in names_in(line.value) if name in greys)
        return next(used, greys[-1] if greys else None)

    @property
    def masks_of_relief(self) -> list[str]:
        """The statements that threshold it, before anything is sifted out."""
        earlier = (line for line in self.finding[:-1] if self.relief in names_in(line.value))
        return [line.name for line in earlier if self.nodes[line.name].kind is Kind.MASK]

    def node(self, expression: str) -> core.Node:
        """In the text, `x` is the objects as a mask, and `relief` is as above."""
        return self.checked(self.expression(expression))

    def checked(self, expression: Expression) -> core.Node:
        return Scope(standard_functions(), self.nodes).check(expression)

    def expression(self, text: str, **names: Expression) -> Expression:
        mask = Name(self.found) if self.nodes[self.found].kind is Kind.MASK else _parted(self.found)
        return substitute(_parsed(text), {"x": mask, "relief": Name(self.relief or ""), **names})

    def amended(self, *lines: tuple[str, str, str]) -> "Draft":
        """With further statements, each a name, a text and a comment. The last gives the objects."""
        taken, names, added = set(self.nodes), dict[str, Expression](), []
        for name, text, comment in lines:
            taken.add(fresh := _unused(name, taken))
            added.append(Assignment(fresh, self.expression(text, **names), comment=comment))
            names[name] = Name(fresh)
        if self.nodes[self.found].kind is Kind.LABELS:
            added[-1] = replace(added[-1], value=substitute(_parsed("label(x)"), {"x": added[-1].value}))
        statements = self.script.statements
        place = 1 + max(
            place
            for place, line in enumerate(statements)
            if isinstance(line, Input) or getattr(line, "name", "") == self.found
        )
        later = (
            replace(line, value=substitute(line.value, {self.found: Name(fresh)}))
            if isinstance(line, Assignment | Output)
            else line
            for line in statements[place:]
        )
        script = replace(self.script, statements=(*statements[:place], *added, *later))
        return replace(self, script=script, found=fresh)

    def rescaled(self, zoom: float, axes: int) -> "Draft":
        """A second call takes it back, and a number that was not changed meanwhile is exactly what it was."""

        def scaled(number: Numeral, size: Size) -> Expression:
            if isinstance(number, _Rescaled):
                return number.original
            return _Rescaled(size.scaled(number.value, zoom), number) if size.power else number

        if zoom == 1:
            return self
        script = script_with_numbers(self.script, axes, scaled)
        return replace(self, script=with_finer_pixels(script, zoom))

    def with_part(self, old: Expression, new: Expression) -> "Draft":
        """With one part of a statement, which is told by its identity, changed for another."""

        def changed(part: Expression) -> Expression:
            return new if part is old else map_parts(part, changed)

        statements = tuple(
            replace(line, value=changed(line.value)) if isinstance(line, Assignment | Output) else line
            for line in self.script.statements
        )
        return replace(self, script=replace(self.script, statements=statements))

    def without(self, line: Assignment, instead: str) -> "Draft":
        """With an earlier value in the place of a statement's, less the statements that are then idle."""
        kept, needed = [], set[str]()
        for each in reversed(self.script.statements):
            if isinstance(each, Assignment) and (each is line or each.name not in needed):
                continue
            if isinstance(each, Assignment | Output):
                each = replace(each, value=substitute(each.value, {line.name: Name(instead)}))
                needed |= set(names_in(each.value))
            kept.append(each)
        script = replace(self.script, statements=tuple(reversed(kept)))
        return replace(self, script=script, found=instead if line.name == self.found else self.found)

    @property
    def finding(self) -> list[Assignment]:
        """The statements up to `found`."""
        lines = list(_assignments(self.script))
        return lines[: next((place + 1 for place, line in enumerate(lines) if line.name == self.found), 0)]

    def _with_a_name_for(self, objects: core.Node) -> "Draft":
        for place, line in enumerate(statements := self.script.statements):
            for part in walk(line.value) if isinstance(line, Assignment | Output) else ():
                named = Assignment(name := _unused("objects", set(self.nodes)), part)
                *before, after = self.with_part(part, Name(name)).script.statements[: place + 1]
                script = replace(self.script, statements=(*before, named, after, *statements[place + 1 :]))
                draft = Draft(script, name)
                if draft.is_sound and draft.nodes[name].key == objects.key:
                    return draft
        raise InputError("the objects of this program have no name; give them a statement of their own")

    @property
    def is_sound(self) -> bool:
        try:
            return self.found in self.nodes
        except ScriptError:
            return False


def names_in(expression: Expression) -> list[str]:
    return [part.name for part in walk(expression) if isinstance(part, Name)]


def _picked_from(expression: Expression) -> str:
    """The name of the objects, if the expression only picks among them."""
    selections = [each.name for each in catalogue().values() if each.facts.role is Role.SELECTION]
    while isinstance(expression, Call) and expression.name in selections:
        expression = expression.arguments[0]
    return expression.name if isinstance(expression, Name) else ""


def _assignments(script: Script) -> Iterator[Assignment]:
    return (line for line in script.statements if isinstance(line, Assignment))


_parsed = lru_cache(512)(parse_expression)


def _parted(labels: str) -> Expression:
    return _parsed(f"to_mask(kept_apart({labels}))")


def _unused(name: str, taken: set[str]) -> str:
    return next(c for c in (name, *(f"{name}_{n}" for n in range(2, len(taken) + 3))) if c not in taken)
