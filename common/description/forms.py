"""One form of an instruction: its template, as in `ADD {d:r}, {n:signed}`, its encoding and its behaviour."""

from collections.abc import Callable, Collection, Mapping, Sequence
from inspect import CO_COROUTINE, CO_GENERATOR
from types import FunctionType
from typing import Any

from common.description.encodings import Encoding
from common.description.functions import may_jump, parameters
from common.description.mistakes import DescriptionMistake, callers_place, unknown
from common.diagnostics import counted
from common.isa import Flow, Instruction, Operand, Row

Names = Mapping[str, int]  # a register file's names, or a set of choices

NUMBER_KINDS = ("unsigned", "signed", "number", "address", "target", "relative", "offset")
RELATIVE_KINDS = ("relative", "offset")
CODE_KINDS = ("target", *RELATIVE_KINDS)


class Slot:
    """The place of one operand in a template."""

    def __init__(self, name: str, kind: str, scale: int, names: Names | None) -> None:
        self.name = name
        self.kind = kind
        self.scale = scale
        self.names = names  # None where a number or a label stands
        self.is_signed = kind in ("signed", *RELATIVE_KINDS)

    def name_of(self, value: int) -> str | None:
        return next((name for name, number in (self.names or {}).items() if number == value), None)


class Template:
    """A mnemonic, and then `parts`: the slots, with the punctuation and the fixed words between them."""

    def __init__(self, mnemonic: str, parts: list[str | Slot]) -> None:
        self.mnemonic = mnemonic
        self.parts = parts
        self.slots = [part for part in parts if isinstance(part, Slot)]
        self.shape = self.filled([slot.name for slot in self.slots])

    def filled(self, operands: list[str]) -> str:
        """The text after the mnemonic."""
        remaining = iter(operands)
        return "".join(part if isinstance(part, str) else next(remaining) for part in self.parts)


def parse_template(
    text: str, tables: Mapping[str, Names], modes: Collection[str] = ()
) -> list[tuple[Template, dict[str, int]]]:
    """A slot in the mnemonic, as in `B{c:condition}`, gives a template for each choice, with its value."""
    if not isinstance(text, str) or not text.strip():
        raise DescriptionMistake(f'expected a template such as "ADD {{a:address}}", found {text!r}')
    head, _, tail = " ".join(text.split()).partition(" ")
    spellings: list[tuple[str, dict[str, int]]] = [("", {})]
    for part in _parts(head, tables, modes):
        if isinstance(part, str):
            spellings = [(start + part, chosen) for start, chosen in spellings]
        elif part.names is None:
            raise DescriptionMistake(f"a blank must stand between the mnemonic and {{{part.name}}}")
        else:
            spellings = [
                (start + name, chosen | {part.name: value})
                for start, chosen in spellings
                for name, value in part.names.items()
            ]
    parts = _parts(tail, tables, modes)
    names = [*spellings[0][1], *(part.name for part in parts if isinstance(part, Slot))]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise DescriptionMistake(f"two operands are called {repeated[0]}", "give each its own name")
    if "m" in names:
        raise DescriptionMistake("an operand cannot be called m, which is the machine")
    return [(Template(mnemonic, parts), chosen) for mnemonic, chosen in spellings]


def _parts(text: str, tables: Mapping[str, Names], modes: Collection[str]) -> list[str | Slot]:
    first, *rest = text.split("{")
    parts: list[str | Slot] = [first]
    for piece in rest:
        inside, closed, after = piece.partition("}")
        if not closed:
            raise DescriptionMistake(f"{{{inside} has no closing brace", "write {name:kind}, with no blank")
        parts += [_slot(inside, tables, modes), after]
    if any(isinstance(part, str) and "}" in part for part in parts):
        raise DescriptionMistake("the template has a } without its {")
    return [part for part in parts if part]


def _slot(text: str, tables: Mapping[str, Names], modes: Collection[str]) -> Slot:
    name, _, kind = text.replace(" ", "").partition(":")
    kind, star, scale = kind.partition("*")
    kinds = [*NUMBER_KINDS, *tables, *modes]
    if not name.isidentifier() or not kind:
        help = f"write {{name:kind}}, where the kind is one of {', '.join(kinds)}"
        raise DescriptionMistake(f"the operand {{{text}}} needs a name and a kind", help)
    if kind not in kinds:
        raise unknown("operand kind or register file", kind, kinds)
    if star and (kind in tables or not scale.isdecimal() or not int(scale)):
        raise DescriptionMistake(f"{{{text}}} cannot be scaled so", "scale a number, as in {o:relative*2}")
    return Slot(name, kind, int(scale or 1), tables.get(kind))


Behaviour = Callable[..., Any]


class Form:
    def __init__(
        self,
        template: Template,
        constants: Mapping[str, int],
        encoding: Encoding | int,
        behaviour: Behaviour,
        flow: Flow | None,
        group: str | None,
        meaning: str | None,
    ) -> None:
        """`encoding` is only an opcode on a machine whose instruction set is written by hand."""
        self.template, self.constants, self.behaviour = template, constants, behaviour
        self.slots = template.slots
        self.file, self.line = callers_place()
        if isinstance(encoding, int):
            opcode, size = encoding, 1
        else:
            self.encoding = encoding
            opcode, size = encoding.opcode, encoding.size
            self._check_fields()
        check_parameters(behaviour, ["m", *constants, *(slot.name for slot in self.slots)])
        flow = flow or _likely_flow(behaviour)
        group = str(group) if group else ("computing" if flow == "next" else "control")
        self.row = Row(
            template.mnemonic, opcode, template.shape, str(meaning or summary(behaviour)), group, flow, size
        )

    def __str__(self) -> str:
        return f"{self.row.mnemonic} {self.row.shape}".strip()

    @property
    def signature(self) -> str:
        """All that decides what its words mean. Renaming an operand leaves it as it is."""
        operands = [(slot.kind if slot.names is None else "name", slot.scale) for slot in self.slots]
        layout = self.encoding.layout([slot.name for slot in self.slots])
        return f"{self.row.mnemonic.lower()} {operands} {layout}"

    def allowed(self, slot: Slot) -> range:
        """The values that a slot's field can hold, once they are scaled."""
        base, places = self.encoding.word.base, self.encoding.places[slot.name]
        size, step = base**places.stop, base**places.start
        if self.encoding.is_signed_word(slot.name):
            low, high = 1 - size if slot.is_signed or slot.kind == "number" else 0, size
        elif slot.is_signed:
            low, high = -size // 2, size // 2
        else:
            low, high = -size // 2 if slot.kind == "number" and base == 2 else 0, size
        return range(low * slot.scale, high * slot.scale, step * slot.scale)

    def encode(self, values: Sequence[int]) -> list[int]:
        pairs = zip(self.slots, values, strict=True)
        return self.encoding.encode({slot.name: value // slot.scale for slot, value in pairs})

    def decode(self, words: Sequence[int], registers: Sequence[int] | None = None) -> Instruction | None:
        """None unless the words are of this form, and name exactly the `registers`, if those are given."""
        if len(words) < self.row.size or not self.encoding.fits(words):
            return None
        operands, expected = [], iter(registers or ())
        for slot in self.slots:
            value = self.encoding.field(slot.name, words, slot.is_signed)
            if slot.names is not None:
                number = value if registers is None else next(expected)
                if value != number or number not in slot.names.values():
                    return None
                value = number
            operands.append(Operand(slot.kind, value * slot.scale if slot.scale > 1 else value))
        return Instruction(self.row, tuple(operands))

    def _check_fields(self) -> None:
        places, word = self.encoding.places, self.encoding.word
        largest = dict(self.constants) | {s.name: max((s.names or {"": 0}).values()) for s in self.slots}
        for name, number in largest.items():
            if name not in places:
                spelling = name * 3 if len(name) == 1 else f"{name}(3)"
                help = f"mark its {word.unit}s with its name, as in {spelling}"
                raise DescriptionMistake(f"the encoding has no field for the operand {name}", help)
            if number >= word.base ** places[name].stop:
                room = counted(len(places[name]), word.unit)
                raise DescriptionMistake(f"the field {name} has {room}, and the number {number} does not fit")
        for name in places:
            if name not in largest:
                help = f"add {{{name}:kind}} to the template, or write ? for a {word.unit} that is ignored"
                raise DescriptionMistake(
                    f"the encoding has a field {name}, but no operand has that name", help
                )


class Pseudo:
    """An instruction that the assembler replaces by others."""

    def __init__(
        self, template: Template, constants: Mapping[str, int], lines: Sequence[str], meaning: str
    ) -> None:
        self.template, self.constants, self.lines, self.meaning = template, constants, lines, str(meaning)
        self.slots = template.slots
        self.function: Behaviour | None = None  # gives the lines, if they depend on the operands' values
        self.file, self.line = callers_place()
        for line in lines:
            try:
                line.format(**constants, **{slot.name: "" for slot in self.slots})
            except (LookupError, ValueError, AttributeError):
                help = f"it may use {', '.join(f'{{{s.name}}}' for s in self.slots) or 'no operand'}"
                raise DescriptionMistake(f"cannot fill the operands into {line!r}", help) from None

    def __str__(self) -> str:
        return f"{self.template.mnemonic} {self.template.shape}".strip()


def summary(function: Behaviour) -> str:
    """The first paragraph of its docstring."""
    return " ".join((function.__doc__ or "").strip().partition("\n\n")[0].split())


def check_parameters(function: Behaviour, wanted: Sequence[str]) -> None:
    """`m` may have any name. The operands are passed by theirs."""
    if not isinstance(function, FunctionType):
        raise DescriptionMistake(f"expected a function, found {function!r}")
    if function.__code__.co_flags & (CO_GENERATOR | CO_COROUTINE) and "m" in wanted[:1]:
        raise DescriptionMistake(f"{function.__name__} would never run: it has yield or async")
    needed, optional, takes_any = parameters(function)
    skipped = list(wanted[:1]).count("m")
    names, given = wanted[skipped:], [*needed, *optional][skipped:]
    has_all = takes_any or (len(needed) + len(optional) >= skipped and set(names) <= set(given))
    if not has_all or not set(needed[skipped:]) <= set(names):
        message = f"the parameters of {function.__name__} are not those that its template gives"
        raise DescriptionMistake(message, f"write def {function.__name__}({', '.join(wanted)}):")


def _likely_flow(behaviour: Behaviour) -> Flow:
    if behaviour.__code__.co_names == ("halt",) and behaviour.__code__.co_argcount == 1:
        return "halt"
    return "jump" if may_jump(behaviour) else "next"
