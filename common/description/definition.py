"""`Description`: a machine's memories, registers, stack and devices, its language and its instructions."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from keyword import iskeyword
from textwrap import dedent
from typing import TypeVar, cast, get_args

from common.description.encodings import Encoding
from common.description.forms import (
    NUMBER_KINDS,
    Behaviour,
    Form,
    Names,
    Pseudo,
    Template,
    check_parameters,
    parse_template,
    summary,
)
from common.description.functions import parameters
from common.description.mistakes import (
    DescriptionMistake,
    callers_place,
    names_in,
    number_in,
    one_of,
    pairs_in,
)
from common.description.words import Bits, Word, word_type
from common.isa import Flow, Row
from common.limits import MAX_CELLS

Function = TypeVar("Function", bound=Behaviour)

# What `m` has on every machine, so that no register can have these names.
# fmt: off
CPU_NAMES = (
    "pc", "here", "memory", "stack", "push", "pop", "halt", "warn", "classic", "quiet",
    "signed", "unsigned", "quotient", "remainder",
    "print", "print_character", "print_byte", "print_string",
    "read_number", "read_character", "read_byte", "peek_byte", "key_waiting",
    "_board", "_ops", "_size", "_target", "_stack", "_bits",
)
NEWER_CPU_NAMES = ("square_root", "stack_area")  # a register may have such a name, and then hides it
# fmt: on
FLAG = Bits(1)
_CELLS = range(1, MAX_CELLS + 1)

Device = tuple[range, Behaviour, bool]  # its addresses, its function, and whether that takes the address


class Register:
    def __init__(self, name: str, word: Word, start: int, is_constant: bool = False) -> None:
        self.name, self.word, self.is_constant = name, word, is_constant
        self.start = word.wrap(number_in(f"the start of {name}", start, word.accepted))


class Stack:
    def __init__(
        self, pointer: int | None, cells: int | None, word: Word, step: int, at_top: bool, shown: bool
    ) -> None:
        self.pointer = pointer  # a register's number; None for a stack that lies apart from memory
        self.cells, self.word, self.step, self.at_top, self.shown = cells, word, step, at_top, shown


Blocks = Sequence[tuple[int, Sequence[int]]]  # each block's origin, and its words

_BUILT_IN_FOLDER = os.path.join(os.path.dirname(os.path.dirname(__file__)), "machines", "")

# fmt: off
ROLES = (
    "origin", "end", "start", "section", "constant",
    "word", "words", "variable", "space", "string", "text",
)
USUAL_DIRECTIVES = {
    ".org": "origin", ".start": "start", ".word": "words", ".space": "space", ".string": "string",
}
# fmt: on


class BinaryFormat:
    """An object file that the course's other tools use."""

    def __init__(
        self,
        suffix: str,
        read: Callable[[bytes], Blocks],
        write: Callable[[Blocks], bytes] | None,
        magic: bytes,
    ) -> None:
        self.suffix, self.read, self.write, self.magic = suffix, read, write, magic


class Description:
    """One machine. docs/new-machine.md explains every argument."""

    def __init__(
        self,
        name: str,
        title: str,
        *,
        words: Word,
        cells: int,
        code_words: Word | None = None,
        code_cells: int | None = None,
        addresses: Word | None = None,
        endian: str = "big",
        registers: str = "",
        flags: str = "",
        origin: int | None = 0,
        relative_to: str | int = "next",
        past_end: str = "fault",
        reads_keys: bool = False,
        comments: str = ";",
        numbers: Mapping[str, int] | None = None,
        labels: str = "colon",
        label_case: str = "ignored",
        directives: Mapping[str, str] | None = None,
        example: str = "",
    ) -> None:
        if not isinstance(name, str) or not name.replace("-", "").replace("_", "").isalnum():
            raise DescriptionMistake(f"a machine's name is one word of letters and digits, not {name!r}")
        self.the_stack: Stack | None = None
        self._declare_hardware(words, cells, code_words, code_cells, addresses)
        self.register(registers)
        self.flags(flags)
        self.name, self.title, self.example, self.reads_keys = name, str(title), str(example), reads_keys
        self.file, self.line = callers_place()
        self.is_little_endian = one_of("byte order", endian, ("big", "little")) == "little"
        self.origin = None if origin is None else number_in("origin", origin, range(self.code_cells))
        if not isinstance(relative_to, int):
            one_of("choice for relative_to", relative_to, ("next", "here"))
        self.relative_to = relative_to
        self.past_end = one_of("choice for past_end", past_end, ("fault", "halt", "run"))
        self.comments = names_in("comments", comments)
        self.numbers = {
            prefix.lower(): number_in(f"the base of {prefix}", base, range(2, 17))
            for prefix, base in pairs_in("numbers", {"0x": 16, "0b": 2} if numbers is None else numbers)
        }
        self.labels = one_of("choice for labels", labels, ("colon", "inline", "free"))
        self.ignores_case = one_of("choice for label_case", label_case, ("ignored", "exact")) == "ignored"
        self.directives: dict[str, tuple[str, int]] = {}  # each one's role, and the cells of one value
        self.bases: dict[str, int] = {}  # of the directives that have their own, in lower case
        for spelling, role in pairs_in("directives", USUAL_DIRECTIVES if directives is None else directives):
            self._add_directive(spelling, str(role))
        if origin is None and not self.directive_for("origin"):
            raise DescriptionMistake('origin=None needs a directive with the role "origin"')
        self.forms: list[Form] = []
        self.spellings: dict[str, list[Form | Pseudo]] = {}  # by mnemonic or alias, as the description has it
        self.operand_kinds: dict[str, Behaviour] = {}
        self.link: int | None = None
        self.formats: list[BinaryFormat] = []
        self.start_hooks: list[Behaviour] = []
        self.finish_hooks: list[Behaviour] = []
        self.mistakes: list[DescriptionMistake] = []
        self.is_built_in = self.file.startswith(_BUILT_IN_FOLDER)

    @property
    def rows(self) -> list[Row]:
        return [form.row for form in self.forms]

    def register(self, names: str, *, holds: Word | None = None, start: int = 0) -> None:
        """Single registers. Users never see one whose name starts with an underscore."""
        for name in names_in("registers", names):
            self._name_register(self._attribute(name), len(self.registers))
            self.registers.append(Register(name, word_type("holds", holds or self.words), start))

    def flags(self, names: str, *, start: int = 0) -> None:
        """Registers that hold 1 after any true value is assigned to them, and else 0."""
        self.register(names, holds=FLAG, start=start)

    def register_file(
        self,
        name: str,
        registers: int | str,
        *,
        aliases: Mapping[str, int] | None = None,
        zero: int | None = None,
        holds: Word | None = None,
    ) -> None:
        """Registers that an operand selects: so many that are called r0, r1 and so on, or their names."""
        if isinstance(registers, int):
            count = number_in("the number of registers", registers, range(1, 257))
            registers = " ".join(f"{name}{number}" for number in range(count))
        names, first = names_in("registers", registers), len(self.registers)
        numbers = range(number_in("the number of registers", len(names), range(1, 257)))
        if zero is not None:
            number_in("zero", zero, numbers)
        spellings = [*zip(names, numbers, strict=True), *pairs_in("aliases", aliases or {})]
        self.choices(self._attribute(name), dict(spellings))
        self.files[name] = range(first, first + len(names))
        for spelling, number in spellings:
            self._name_register(spelling, first + number_in(f"the alias {spelling}", number, numbers))
        word = word_type("holds", holds or self.words)
        self.registers += [Register(each, word, 0, number == zero) for number, each in enumerate(names)]

    def choices(self, kind: str, names: Mapping[str, int]) -> None:
        """A kind of operand that is one of these words, such as a condition."""
        if kind in self.tables or kind in NUMBER_KINDS:
            raise DescriptionMistake(f"there is already a kind of operand called {kind}")
        if not isinstance(names, Mapping) or not names or not all(isinstance(name, str) for name in names):
            raise DescriptionMistake('the choices must be words with their numbers, as in {"eq": 0, "ne": 1}')
        self.tables[kind] = {name: number_in(name, names[name], range(1 << 64)) for name in names}

    def stack(
        self,
        pointer: str | None = None,
        *,
        cells: int | None = None,
        holds: Word | None = None,
        start: int | None = None,
        grows: str = "down",
        points_at: str = "top",
        shown: bool = True,
    ) -> None:
        """In memory, where the register `pointer` says; or, with no pointer, `cells` cells of its own."""
        if self.the_stack:
            raise DescriptionMistake("the machine has a stack already")
        if pointer is None and cells is None:
            raise DescriptionMistake("a stack needs the name of its pointer, or else cells=N of its own")
        if pointer is not None and holds is not None:
            raise DescriptionMistake(
                "a stack in memory has memory's words", "push a wider value with cells=2"
            )
        if cells is not None:
            number_in("the stack's cells", cells, _CELLS)
        step = -1 if one_of("direction", grows, ("down", "up")) == "down" else 1
        at_top = one_of("place", points_at, ("top", "free")) == "top"
        number = None if pointer is None else self.register_number(pointer)
        if number is not None:
            register = self.registers[number]
            if start is not None:
                register.start = register.word.wrap(number_in("start", start, range(-1, self.cells + 1)))
            elif step < 0 and not register.start:
                register.start = register.word.wrap(self.cells if at_top else self.cells - 1)
        holds_addresses = self.code_cells - 1 in self.words.values
        usual = (
            self.words if holds_addresses else Bits(max(self.code_cells, self.words.size - 1).bit_length())
        )
        self.the_stack = Stack(number, cells, word_type("holds", holds or usual), step, at_top, shown)

    def on_load(self, address: int | range) -> Callable[[Function], Function]:
        """Decorates `device(m)`, whose result a load from the address gets."""
        return self._device(self.readers, address, ["m"])

    def on_store(self, address: int | range) -> Callable[[Function], Function]:
        """Decorates `device(m, value)`, which takes the place of a store to the address."""
        return self._device(self.writers, address, ["m", "value"])

    def register_number(self, name: str) -> int:
        return self.register_numbers[one_of("register", name, self.register_numbers)]

    def instruction(
        self,
        template: str,
        encoding: str | int,
        *,
        aliases: str = "",
        flow: str | None = None,
        overrides: str = "",
        group: str | None = None,
        meaning: str | None = None,
    ) -> Callable[[Function], Function]:
        """Decorates `behaviour(m, operands...)`. Its docstring is the instruction's line in the reference."""
        unused = DescriptionMistake("this instruction has no function", "is the @ before it missing?")
        self.mistakes.append(unused)

        def declare(behaviour: Function) -> Function:
            self.mistakes = [mistake for mistake in self.mistakes if mistake is not unused]
            with self._noting_mistakes():
                known_flow = cast(Flow | None, flow and one_of("flow", flow, get_args(Flow)))
                made: list[Form] = []
                for text, constants in parse_template(template, self.tables, self.operand_kinds):
                    form = next((form for form in made if form.constants == constants), None)
                    if form is None:
                        layout = self._encoding(encoding, constants)
                        form = Form(text, constants, layout, behaviour, known_flow, group, meaning)
                        self._check_overlaps(form, names_in("overrides", overrides))
                        self.forms.append(form)
                        made.append(form)
                    self._spell(form, text, aliases)
            return behaviour

        return declare

    def pseudo(
        self, template: str, *lines: str, aliases: str = "", meaning: str = ""
    ) -> Callable[[Function], Function]:
        """An instruction that stands for the `lines`; or, as a decorator, for those that a function gives."""
        made: list[Pseudo] = []
        with self._noting_mistakes():
            for text, constants in parse_template(template, self.tables):
                made.append(Pseudo(text, constants, lines, meaning))
                self._spell(made[-1], text, aliases)

        def declare(function: Function) -> Function:
            with self._noting_mistakes():
                for pseudo in made:
                    check_parameters(function, [*pseudo.constants, *(slot.name for slot in pseudo.slots)])
                    pseudo.function, pseudo.meaning = function, meaning or summary(function)
            return function

        return declare

    def link_register(self, name: str) -> None:
        """The register in which a call leaves its return address."""
        self.link = self.register_number(name)

    def on_start(self, hook: Function) -> Function:
        """Decorates `hook(m)`, which runs before the first step."""
        check_parameters(hook, ["m"])
        self.start_hooks.append(hook)
        return hook

    def on_finish(self, hook: Function) -> Function:
        """Decorates `hook(m)`, which runs after the program has ended well."""
        check_parameters(hook, ["m"])
        self.finish_hooks.append(hook)
        return hook

    def binary_format(
        self,
        suffix: str,
        read: Callable[[bytes], Blocks],
        write: Callable[[Blocks], bytes] | None = None,
        *,
        magic: bytes = b"",
    ) -> None:
        """Files that start with `magic`, or else have the suffix. Both functions may raise `ValueError`."""
        self.formats.append(BinaryFormat(suffix.lower(), read, write, magic))
        self.formats.sort(key=lambda format: not format.magic)

    def operand_kind(self, name: str) -> Callable[[Function], Function]:
        """For a hand-written instruction set: `fetch(m, operand)` gives a slot of this kind its value."""

        def declare(fetch: Function) -> Function:
            self.operand_kinds[name] = fetch
            return fetch

        return declare

    def starter(self) -> str:
        """The example; for want of one, a program that only halts, with the instructions in a comment."""
        if self.example:
            return dedent(self.example).strip("\n").rstrip() + "\n"
        notes = [f"A program for {self.title}. Its instructions are:"]
        notes += [f"  {form!s:<24}{form.row.meaning}".rstrip() for form in self.forms]
        lines = [f"{self.directive_for('origin')} 0"] if self.origin is None else []
        lines += [str(form) for form in self.forms if form.row.flow == "halt" and not form.slots][:1]
        lines += filter(None, [self.directive_for("end")])
        comments = [f"{mark} {note}" for mark in self.comments[:1] for note in notes]
        return "".join(line + "\n" for line in (*comments, *(" " * 8 + line for line in lines)))

    def directive_for(self, *roles: str) -> str | None:
        """The name of a directive of single cells, for the first of these roles that has one."""
        names = [name for role in roles for name, found in self.directives.items() if found == (role, 1)]
        return min(names, key=lambda name: name.lower() in self.bases, default=None)

    def base_of_offsets(self, address: int, size: int) -> int:
        """What the offsets of the instruction at an address count from."""
        if isinstance(self.relative_to, int):
            return address + self.relative_to
        return address + size if self.relative_to == "next" else address

    def wrap_address(self, address: int) -> int:
        return self.addresses.wrap(address) if self.addresses and self.addresses.wraps else address

    def _declare_hardware(
        self, words: Word, cells: int, code_words: Word | None, code_cells: int | None, addresses: Word | None
    ) -> None:
        self.words = word_type("words", words)
        self.has_one_memory = code_cells is None
        self.cells = number_in("cells", cells, range(self.has_one_memory, MAX_CELLS + 1))
        if code_words is not None and code_cells is None:
            raise DescriptionMistake("code_words needs code_cells, the size of the memory for code")
        self.code_words = words if code_words is None else word_type("code_words", code_words)
        self.code_cells = number_in("code_cells", cells if code_cells is None else code_cells, _CELLS)
        self.addresses = None if addresses is None else word_type("addresses", addresses)
        if any(word.base == 2 and word.width < 4 for word in (self.words, self.code_words)):
            raise DescriptionMistake("a word of memory has 4 to 64 bits")
        if addresses and (addresses.signed or addresses.size < max(self.cells, self.code_cells)):
            raise DescriptionMistake("addresses must be unsigned, and wide enough to reach every cell")
        self.registers: list[Register] = []
        self.register_numbers: dict[str, int] = {}  # by every name, aliases too
        self.files: dict[str, range] = {}  # the numbers of each file's registers
        self.tables: dict[str, Names] = {}  # the operand kinds that are names
        self.readers: list[Device] = []
        self.writers: list[Device] = []

    def _device(
        self, devices: list[Device], address: int | range, wanted: list[str]
    ) -> Callable[[Function], Function]:
        """A device that covers a range gets the address as its last argument."""
        for end in (address.start, address.stop - 1) if isinstance(address, range) else (address,):
            number_in("a device's address", end, range(self.cells))
        covered = address if isinstance(address, range) else range(address, address + 1)
        if any(other.start < covered.stop and covered.start < other.stop for other, *_ in devices):
            raise DescriptionMistake("another device has this address already")
        wanted = [*wanted, "address"] if isinstance(address, range) else wanted

        def declare(function: Function) -> Function:
            if len(parameters(function)[0]) != len(wanted):  # type: ignore[arg-type]
                help = f"write def {function.__name__}({', '.join(wanted)}):"
                raise DescriptionMistake("the device has the wrong number of parameters", help)
            devices.append((covered, function, isinstance(address, range)))
            devices.sort(key=lambda device: device[0].start)
            return function

        return declare

    def _attribute(self, name: str) -> str:
        if not isinstance(name, str) or not name.isidentifier() or iskeyword(name):
            raise DescriptionMistake(f"{name!r} cannot name a register, since m.{name} is not Python")
        if name in CPU_NAMES or name.lower() == "pc":
            raise DescriptionMistake(f"every machine has m.{name} already", "leave it out, or rename it")
        if name in self.files or name in self.register_numbers:
            raise DescriptionMistake(f"two registers are called {name}")
        return name

    def _name_register(self, name: str, number: int) -> None:
        if name.lower() in map(str.lower, self.register_numbers) or name in self.files:
            raise DescriptionMistake(f"two registers are called {name}")
        self.register_numbers[name] = number

    @contextmanager
    def _noting_mistakes(self) -> Iterator[None]:
        """So that one run reports the mistakes of all instructions."""
        try:
            yield
        except DescriptionMistake as mistake:
            self.mistakes.append(mistake)

    def _add_directive(self, spelling: str, text: str) -> None:
        if len(spelling.split()) != 1:
            raise DescriptionMistake(f"a directive's name is one word, not {spelling!r}")
        rest, _, base = text.partition(" in base ")
        role, _, cells = rest.partition("*")
        if not (cells + base or "1").isdecimal():
            raise DescriptionMistake(f"cannot read the role {text!r}", 'write "words*2" or "word in base 16"')
        count = number_in("a value's cells", int(cells or 1), range(1, 17))
        self.directives[spelling] = one_of("role of a directive", role, ROLES), count
        if base:
            self.bases[spelling.lower()] = number_in("the base", int(base), range(2, 17))

    def _encoding(self, encoding: str | int, constants: Mapping[str, int]) -> Encoding | int:
        if isinstance(encoding, str):
            return Encoding(encoding, self.code_words, self.is_little_endian, constants)
        if not self.is_built_in:
            raise DescriptionMistake(f'the encoding must be a string such as "0001 aaaa", not {encoding!r}')
        return encoding

    def _check_overlaps(self, form: Form, overridden: list[str]) -> None:
        for name in overridden:
            one_of("instruction", name, self.spellings)
        for other in self.forms if hasattr(form, "encoding") else ():
            if not form.encoding.overlaps(other.encoding):
                continue
            is_special_case = form.encoding.fixed_digits > other.encoding.fixed_digits
            if not (is_special_case and other.row.mnemonic in overridden):
                help = "change a fixed digit in one of them; for a second name, use aliases= or pseudo"
                if is_special_case:
                    help = f'if it is meant as a special case, add overrides="{other.row.mnemonic}"'
                elif self.is_little_endian and form.row.size != other.row.size:
                    help = 'the low word comes first; to keep an opcode in front, write as in "0x4C | a(16)"'
                message = f"the encoding of {form} overlaps that of {other}, on line {other.line}"
                raise DescriptionMistake(message, help)

    def _spell(self, form: Form | Pseudo, template: Template, aliases: str) -> None:
        for name in (template.mnemonic, *names_in("aliases", aliases)):
            if name.lower() in map(str.lower, self.directives):
                raise DescriptionMistake(f"{name} is the name of a directive")
            if set(name) & set(",:\"'") or any(mark in name + template.shape for mark in self.comments):
                raise DescriptionMistake(f"{form} could not be written: it has a comment mark or the like")
            self.spellings.setdefault(name, []).append(form)
