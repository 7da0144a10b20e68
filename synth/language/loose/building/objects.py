"""Which objects a choice of pieces is about, and what it tells of their channels and sizes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from synth.language.channels import CELLULAR, NUCLEAR, PUNCTATE, UNSAID
from synth.language.lattice import Span
from synth.language.loose.building.conditions import Condition, conditions_of
from synth.language.loose.building.sizes import ALL, stated_sizes
from synth.language.loose.choice import HEADS, LIMITS, Choice
from synth.language.loose.patterns import Piece
from synth.language.meanings import comparisons, facts, predicates
from synth.language.meanings.comparisons import Amount
from synth.language.meanings.phrases import (
    PARTICLES,
    Filter,
    Filters,
    Misreading,
    Phrase,
    Reading,
    Sort,
    Stage,
    X,
    as_term,
    indistinct,
    negation,
    only,
)
from synth.rules.vocabulary.spelling import singulars
from synth.terms import Term, parts_named, replaced, slots, subterms, term

_MANY = {"their", "them", "they", "those", "these", "each"}
_SINGLE = ("layer", "wound_in")
_RELATIVE = ("small", "large", "fine", "too_small", "too_large", "medium")


@dataclass(frozen=True)
class Objects:
    subject: Phrase  # without its conditions
    conditions: tuple[Condition, ...]
    parents: Phrase | None  # if a number is asked for each of these
    channels: tuple[Term, ...]  # those that are named, and not yet used
    facts: tuple[facts.Fact, ...]
    notes: tuple[Reading, ...]  # of what was taken from the remarks

    def narrowed(self, conditions: list[Condition]) -> Phrase:
        """Two that exclude each other, or two nouns, are kinds to be counted apart."""
        filters: Filters = ()
        named = False
        # A number says what "small" or "oversized" means.
        if any(f.template.arguments[1:2] == (term("area", X),) for each in conditions for f in each.filters):
            conditions = [
                c for c in conditions if c.filters[0].template.head.removeprefix("not_") not in _RELATIVE
            ]
        # A colour or a named marker says what a bare "positive" means.
        bare = [c for c in conditions if c.filters[0].template.arguments == (X, UNSAID)]
        if any(
            c.filters[0].template.head.endswith(("coloured", "positive")) for c in conditions if c not in bare
        ):
            conditions = [each for each in conditions if each not in bare]
        for each in conditions:
            is_named = "named" in each.piece.notes.traits and each.filters == each.piece.value
            new = tuple(f for f in each.filters if not any(_repeats(f, old) for old in filters))
            if filters and new and named and is_named:
                filters = predicates.counted_apart(filters, new)
            elif new:
                filters = predicates.conjoined(filters, new) if filters else new
            named = is_named or (named and not new)
        if {negation((each,))[0].template for each in filters} & {each.template for each in filters}:
            raise Misreading
        return self.subject.narrowed(filters)


def objects_of(choice: Choice) -> Objects:
    stated, references = stated_sizes(choice)
    named = [each for each in choice.of("noun", "each") if each.value and each.value.noun not in references]
    named = [each for each in named if not _is_measured(each.value, choice)]
    # A ruler that is named to be left out is a condition on the objects.
    accessories = [p for p in named if p.value.base.head == "accessory" and choice.of("not", "without")]
    reader = _Reader(choice, [each for each in named if each not in accessories], references)
    filters = {p: own for p in choice.pieces if (own := reader.filters(p)) and not _is_defined(p, choice)}
    filters |= {each: (Filter(term("overlapping", X, each.value.term)),) for each in accessories}
    conditions = sorted(conditions_of(choice, filters), key=lambda each: each.piece.start)
    if any(each.filters == filters[each.piece] for each in conditions if each.piece in accessories):
        raise Misreading
    return reader.objects([reader.with_its_marker(each) for each in conditions], stated)


def _is_defined(piece: Piece, choice: Choice) -> bool:
    """As in "we call a cell positive if it has two foci; how many are positive?"."""
    limits = [each for each in choice.of("condition") if each.value[0].template.head in LIMITS]
    definitions = list(filter(choice.is_in_a_remark, [*choice.of("children"), *limits]))
    return piece not in definitions and any(
        named.value == piece.value and choice.in_one_clause(named, each)
        for named in choice.mentioned("condition")
        for each in definitions
        if named.end <= each.start or each.end <= named.start
    )


class _Reader:
    def __init__(self, choice: Choice, named: list[Piece], references: set[str]) -> None:
        self.choice, self.named, self.notes = choice, named, list[Reading]()
        self.background = [each for each in choice.mentioned("noun") if each.value.noun not in references]
        owned = (replace(each, value=each.value[1]) for each in choice.mentioned("link"))
        self.background += [each for each in owned if each.value.base.head == "phases"]
        self.channels = [each.value.term for each in choice.of("channel")]
        self.parents: Phrase | None = None
        self.subject = self._subject()

    def _placed(self, name: Phrase) -> Phrase:
        """In the channel that is said of its kind anywhere."""
        for other in (*self.named, *self.choice.of("seeds", "stain"), *self.background):
            if not name.channel and other.value.channel and _are_one(other.value, name):
                return replace(name, channel=other.value.channel)
        return name

    def _remembered(self, wanted: Callable[[Phrase], bool]) -> Phrase | None:
        """The last noun of the remarks that would do."""
        for each in (each for each in reversed(self.background) if wanted(each.value)):
            self.notes.append(each.notes)
            return self._placed(each.value)
        return None

    def _subject(self) -> Phrase:
        kinds: dict[tuple[Term, str], Piece] = {}
        for each in self.named:
            if each.value.sort is not Sort.GENERAL or each.value.channel:
                kinds.setdefault((each.value.base, each.value.kind), each)
        self._require_one_name()
        names = [self._placed(each.value) for each in kinds.values()]
        each_of = [each.value for each in self.choice.of("each") if each.value]
        inner = [name for name in names if is_inner(name)]
        outer = [name for name in names if not is_inner(name)]
        if {name.kind for name in outer} == {CELLULAR, NUCLEAR}:
            outer = self._cell_or_nucleus(outer)
        if len(outer) > 1 or len(inner) > 1:
            raise indistinct(*(outer if len(outer) > 1 else inner)[:2])
        counts = any(each.value.meaning == term("count", X) for each in self.choice.of("answer"))
        owners = [name for name in each_of[:1] if not is_inner(name)]
        if owners and not inner and counts and not self._counts_each():
            inner = [*filter(None, [self._remembered(is_inner)])]
            if not inner:
                raise Misreading
        general = next((each.value for each in self.named if each.value.sort is Sort.GENERAL), None)
        if inner and (outer or owners):
            owner = (outer or owners)[0]
            if self.choice.of("each", "statistic") or not owner.plural:
                self.parents = replace(owner, plural=True)
            elif not inner[0].lacks_owner:
                raise Misreading
            return replace(inner[0], owner=owner) if inner[0].lacks_owner else inner[0]
        if self.choice.of("seeds") and not any(name.kind == CELLULAR for name in outer):
            outer = [self._placed(replace(ALL, kind=CELLULAR))]
        opens_the_question = general and self.named[0].value is general
        is_apart = opens_the_question and not self.choice.in_one_clause(self.named[0], self.named[-1])
        if inner and is_apart and len(self.choice.of(*HEADS)) == 1:
            raise Misreading  # "how many particles, ... holes" does not count holes
        if subject := next(iter(inner or outer), None):
            is_a_phase = subject.noun.startswith("phase") and subject.base == PARTICLES
            return (is_a_phase and self._remembered(lambda name: name.base.head == "phases")) or subject
        return self._unnamed(general)

    def _unnamed(self, general: Phrase | None) -> Phrase:
        """The request has at most a word such as "objects", so they are those that a remark has named."""

        def would_do(name: Phrase) -> bool:
            if name.is_part or name.sort is Sort.GENERAL:
                return False
            is_special = name.plural or name.base.head in _SINGLE
            return name.base.head in ("particles", "phases") or (is_special and not general)

        earlier = self._remembered(would_do)
        if not general and earlier and not earlier.plural:  # a layer is meant, whatever is named after it
            earlier = self._remembered(lambda name: name.base.head in _SINGLE) or earlier
        text = self.choice.text
        words = {
            text.forms[i] for each in text.clauses if not each.is_remark for i in range(each.start, each.end)
        }
        is_plural = general.plural if general else bool(_MANY & {*text.forms})
        if earlier:
            is_shared = earlier.plural and bool(self.choice.of("share"))
            return replace(earlier, plural=is_plural or is_shared or earlier.base.head == "phases")
        is_one = not words & _MANY and ("its" in words or "of it" in " ".join(text.forms))
        return general or replace(ALL, noun="it" if is_one else "", plural=not is_one)

    def _counts_each(self) -> bool:
        """As in "count each cell", which asks for no number for each."""
        ends = {each.end for each in self.choice.of("answer") if each.value.role != "how_many"}
        forms = self.choice.text.forms
        return any(
            each.start in ends and forms[each.start] in ("each", "every") for each in self.choice.of("each")
        )

    def _cell_or_nucleus(self, both: list[Phrase]) -> list[Phrase]:
        """One of the two only says whose the other is."""
        if _compares_compartments(self.choice):
            return [name for name in both if name.kind == CELLULAR]
        first, second = (next(p for p in self.named if p.value.kind == name.kind) for name in both)
        if not self.choice.between(first, second) <= {"of", "the", "this", "these", "'s"}:
            return both
        return both[:1] if "of" in self.choice.between(first, second) else both[1:]

    def _require_one_name(self) -> None:
        """Two words for the particles are the same objects only if one stands for the other."""
        own = [each for each in self.named if each.value.sort is Sort.NAMED]
        for one, other in zip(self.named, self.named[1:], strict=False):
            words = self.choice.between(one, other)
            differ = not _are_one(one.value, other.value) and one.value.kind == other.value.kind
            is_strange = "unknown" in other.notes.traits and one in own and differ
            has_an_unknown = "unknown" in one.notes.traits | other.notes.traits
            if is_strange or (has_an_unknown and self.choice.in_one_clause(one, other)):
                raise Misreading
            joined = one in own and other in own and words and not words & {",", "this", "these", "is", "are"}
            is_related = other in own and words & {"that", "which"} and not words & {",", "is", "are"}
            if differ and (joined or is_related or words - {"the"} == {"and"}):
                raise indistinct(one.value, other.value)

    def filters(self, piece: Piece) -> Filters:
        match piece.kind, piece.value:
            case "condition", filters:
                return filters
            case "children", (limits, child):
                child = child or self._remembered(is_inner)
                if child is None or child.is_like(self.subject):
                    raise Misreading
                return comparisons.having_so_many(_SMALL_WORD, limits, self._in_its_channel(child)).value
            case "link", (word, other):
                return self._linked(word, self._placed(other))
            case "than_that", words:
                return self._than_that(words)
        return ()

    def _in_its_channel(self, child: Phrase) -> Phrase:
        child = self._placed(child)
        if self.channels and child.kind and not child.channel:
            return replace(child, channel=self.channels.pop(0))
        return child

    def _linked(self, word: Span, other: Phrase) -> Filters:
        if other.base.head == "centres" and _is_measured(other, self.choice):
            return ()
        asks_how_many = any(self.choice.text.forms[unit.start] == "how" for unit in self.choice.of("unit"))
        is_inverted = word.role == "have" and asks_how_many  # "how many mm² has the leaf"
        is_a_place = word.text in ("in", "with", "from", "inside", "within", "on")  # "the level in nuclei"
        if not self.named and (is_inverted or is_a_place):
            self.subject = other
            return ()
        if self.subject.lacks_owner and word.role != "have":
            self.subject = replace(self.subject, owner=other)
            return ()
        if other.is_like(self.subject) or (other.kind and other.kind == self.subject.kind):
            if not _are_one(other, self.subject) or word.role == "have":
                raise indistinct(self.subject, other)
            return ()
        if other.term == self.subject.term and word.role != "have":
            return ()  # "the wound in this scratch" names it twice
        if word.role == "have":
            return predicates.having(word, self._in_its_channel(other)).value
        if word.role != "relation":
            raise Misreading
        return predicates.related(word, other).value

    def _than_that(self, words: tuple[Span, ...]) -> Filters:
        """As in "debris is under 40 px; how many are over that size?"."""
        bound = next(word for word in words if word.role == "bound")
        for said in reversed(self.choice.mentioned("condition")):
            if len(arguments := said.value[0].template.arguments) == 3 and len(said.value) == 1:
                return (Filter(Term(as_term(bound.meaning).head, arguments)),)
        amounts = {amount for each in self.choice.mentioned("size") for amount in only(Amount, each.value)}
        if len(amounts) != 1:
            raise Misreading
        measures = [word for word in words if word.role == "measure"]
        return comparisons.bounded(comparisons.limit(bound, amounts.pop()), *measures[:1]).value

    def with_its_marker(self, condition: Condition) -> Condition:
        """A bare "positive" is for the one marker that is named elsewhere."""
        if not any(
            UNSAID in subterms(f.template) for f in condition.filters if "positive" in f.template.head
        ):
            return condition
        said = [each.template for piece in self.choice.of("condition") for each in piece.value]
        markers = [marker for template in said for marker in parts_named(template, "channel")]
        if not markers:
            dyes = self.choice.mentioned("channel")
            markers = [each.value.term for each in dyes if not each.notes.traits & {NUCLEAR, CELLULAR}]
        if not self.channels and len(set(markers)) != 1:
            return condition
        marker = self.channels.pop(0) if self.channels else markers[0]
        named = (
            replace(f, template=as_term(replaced(f.template, {UNSAID: marker}))) for f in condition.filters
        )
        return replace(condition, filters=tuple(named))

    def objects(self, conditions: list[Condition], stated: list[facts.Fact]) -> Objects:
        subject = self._in_its_channel(self.subject) if self.parents else self.subject
        if subject.lacks_owner and any("named" in each.piece.notes.traits for each in conditions):
            subject = replace(subject, owner=ALL)  # "the holes in the rings"
        own = [each for each in conditions if self._describes(each, subject)]
        others = tuple(f for each in conditions if each not in own for f in each.filters)
        if self.parents:
            self.parents, conditions = self.parents.narrowed(others), own
        elif subject.owner:
            subject, conditions = replace(subject, owner=subject.owner.narrowed(others)), own
        are_tones = all(each.filters[0].stage is not Stage.PLAIN for each in conditions)
        if subject.base.head == "phases" and len(conditions) > 1 and are_tones:
            conditions = []  # they name the phases in turn
        for seeds in self.choice.of("seeds"):
            if seeds.value.kind != NUCLEAR:
                raise Misreading
        return Objects(subject, (*conditions,), self.parents, (*self.channels,), (*stated,), (*self.notes,))

    def _describes(self, condition: Condition, name: Phrase) -> bool:
        """A condition is said of the noun that it stands before, or else of the last one."""
        if name.is_part and "named" in condition.piece.notes.traits:
            return False
        nouns = [each for each in self.choice.of("noun", "each", "link") if each.value]
        after = [each for each in nouns if each.start == condition.piece.end]
        nearest = after[:1] or [each for each in nouns if each.end <= condition.piece.start][-1:]
        return any(each.kind == "noun" and _are_one(each.value, name) for each in nearest)


_SMALL_WORD = Span("", "have", None)


def _compares_compartments(choice: Choice) -> bool:
    return any(each.value.meaning.head.startswith("nc_") for each in choice.of("measure"))


def _is_measured(name: Phrase, choice: Choice) -> bool:
    """Whether a measure says this part already, as a position does the centres."""
    if name.base.head == "cytoplasm":
        return _compares_compartments(choice)
    measures = {each.value.meaning.head for each in choice.of("measure")}
    return name.base.head == "centres" and bool(measures & {"position", "centre_distance", "clearance"})


def _repeats(said: Filter, earlier: Filter) -> bool:
    """ "Largest" adds nothing to "the three largest"."""
    is_a_bare_ranking = said.stage is Stage.FOREMOST and "n" in slots(said.template)
    return said.template == earlier.template or (
        is_a_bare_ranking and said.template.head == earlier.template.head
    )


def _are_one(name: Phrase, other: Phrase) -> bool:
    """Whether the two are mentions of one kind of object."""
    if name.kind or other.kind:
        return name.kind == other.kind
    return name.noun == other.noun or name.noun in singulars(other.noun) or other.noun in singulars(name.noun)


def is_inner(name: Phrase) -> bool:
    return name.kind == PUNCTATE or name.lacks_owner
