"""The `InstructionSet` that follows from a description."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import product

from common.description import object_file
from common.description.definition import Description
from common.description.forms import CODE_KINDS, RELATIVE_KINDS, Form, Slot
from common.description.words import in_base, of_base
from common.diagnostics import Diagnostic, Refused
from common.image import Block, Image
from common.isa import BadImage, Instruction, InstructionSet, Row
from common.objectfile import Section


class DescribedSet(InstructionSet):
    def __init__(self, description: Description) -> None:
        self.description = description
        self.name, self.title, self.rows = description.name, description.title, description.rows
        self.registers = [name for file in description.files for name in description.tables[file]]
        mnemonics = {row.mnemonic for row in self.rows}
        self.keywords = [*description.directives, *(n for n in description.spellings if n not in mnemonics)]
        self.comment_marks = description.comments
        self.shows_hex = description.words.presentation in ("x", "X")
        self.labels_ignore_case = description.ignores_case
        self.forms: Mapping[Row, Form] = {form.row: form for form in description.forms}
        self.longest = max(row.size for row in self.rows)
        self._prefixes = sorted({"": 10, **description.numbers}.items(), key=lambda item: -len(item[0]))

    def encode(self, instruction: Instruction) -> Sequence[int]:
        return self.forms[instruction.row].encode([operand.value for operand in instruction.operands])

    def instruction_in(self, words: Sequence[int]) -> Instruction | None:
        """The instruction that starts with the first of these words."""
        return next(filter(None, (form.decode(words) for form in self._special_cases_first)), None)

    def decode(self, image: Image) -> Sequence[Instruction | None]:
        """In one memory any word may stand among the code: a file from another tool does not mark data."""
        instructions: list[Instruction | None] = [None] * len(image.code)
        known: dict[tuple[int, ...], Instruction | None] = {}
        for is_code, addresses in image.blocks:
            address = addresses.start
            while is_code and address < addresses.stop:
                words = tuple(image.code[address : min(address + self.longest, addresses.stop)])
                if words not in known:
                    known[words] = self.instruction_in(words)
                found = instructions[address] = known[words]
                if not found and not self.description.has_one_memory:
                    raise BadImage(f"{self.word_text(words[0])} is no {self.title} instruction", address)
                address += found.row.size if found else 1
        return instructions

    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        form, operands = self.forms[instruction.row], []
        for slot, (_, value) in zip(form.slots, instruction.operands, strict=True):
            target = self.address_in(form, slot, value, address)
            tables = (code, data) if slot.kind in CODE_KINDS else (data, code)
            tables_seen = tables if self.description.has_one_memory else tables[:1]
            label = next(
                (table[target] for table in tables_seen if target is not None and target in table), None
            )
            if target is not None and slot.kind != "offset":
                operands.append(label or self.source_number(target, self.address_text(target)))
            else:
                operands.append(label or slot.name_of(value) or self._immediate(form, slot, value))
        return f"{form.row.mnemonic} {form.template.filled(operands)}".rstrip()

    def target(self, instruction: Instruction, address: int) -> int | None:
        form = self.forms[instruction.row]
        for slot, (_, value) in zip(form.slots, instruction.operands, strict=True):
            if slot.kind in CODE_KINDS and instruction.row.flow in ("jump", "call"):
                return self.address_in(form, slot, value, address)
        return None

    def address_in(self, form: Form, slot: Slot, value: int, address: int) -> int | None:
        """What an operand of the instruction at `address` points to, if it is of a kind that points."""
        if slot.kind in RELATIVE_KINDS:
            base = self.description.base_of_offsets(address, form.row.size)
            return self.description.wrap_address(base + value)
        return value if slot.kind in ("address", "target") else None

    def source_number(self, value: int, shown: str) -> str:
        """A number as it is shown, if the assembler can read that."""
        return shown if self.number(shown) == value else self.literal(value)

    def literal(self, value: int) -> str:
        """A number as the assembler reads it without a prefix."""
        text = in_base(value, self.description.numbers.get("", 10))
        return "0" + text if text[0].isalpha() else text.replace("-", "-0" if text[1:2].isalpha() else "-")

    def cells(self, image: Image) -> Sequence[int]:
        return image.code if self.description.has_one_memory else image.ints

    def word_text(self, word: int) -> str:
        words = self.description.code_words
        return words.text(word) if words.shown else words.digits(word)

    def address_text(self, address: int) -> str:
        addresses = self.description.addresses
        return addresses.text(address) if addresses and address >= 0 else str(address)

    def value_text(self, value: int) -> str:
        return self.description.words.text(value)

    def word_value(self, number: int) -> int:
        words = self.description.words
        return words.wrap(number) if number in words.accepted else number

    def unpacked(self, stored: int, register: int | None = None) -> int:
        word = self.description.words if register is None else self.description.registers[register].word
        return word.wrap(stored) if word.size == 1 << 64 else stored

    def number(self, word: str) -> int | None:
        """A sign may stand before the prefix or after it. With no prefix, a decimal digit comes first."""
        text = word.lower()
        sign = text[:1] if text.startswith(("+", "-")) else ""
        for prefix, base in self._prefixes:
            if text.startswith(prefix, len(sign)):
                rest = sign + text[len(sign) + len(prefix) :]
                if (prefix or rest.lstrip("+-")[:1].isdecimal()) and (
                    value := of_base(rest, base)
                ) is not None:
                    return value
        return None

    def write(self, image: Image) -> str:
        return object_file.write(self.description, image)

    def read(self, lines: Sequence[str], file: str) -> Image:
        return object_file.read(self.description, lines, file)

    def line_of(self, image: Image, section: Section, index: int) -> int:
        return object_file.line_of(image, index, self.description.has_one_memory)

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        return address

    def joined(self, images: Sequence[Image]) -> Image:
        description = self.description
        blocks = [(b, object_file.words_in(description, image, b)) for image in images for b in image.blocks]
        return object_file.image_of(description, blocks, images[0].entry)

    def first_shared_address(self, first: Image, second: Image) -> int | None:
        shared = (
            range(max(ours.start, theirs.start), min(ours.stop, theirs.stop))
            for (is_code, ours), (is_code_too, theirs) in product(first.blocks, second.blocks)
            if is_code == is_code_too or self.description.has_one_memory
        )
        return min((addresses.start for addresses in shared if addresses), default=None)

    def write_binary(self, image: Image, file: str) -> bytes | None:
        formats = [each for each in self.description.formats if file.lower().endswith(each.suffix)]
        write = next((each.write for each in formats if each.write), None)
        if write is None:
            return None
        word, blocks, end = self.description.code_words, list[tuple[int, list[int]]](), None
        for block in image.blocks:
            if block.is_code or self.description.has_one_memory:
                if block.addresses.start != end:
                    blocks.append((block.addresses.start, []))
                words = object_file.words_in(self.description, image, block)
                blocks[-1][1].extend(value % word.size if word.base == 2 else value for value in words)
                end = block.addresses.stop
        try:
            return bytes(write(blocks or [(image.entry, [])]))
        except Exception as problem:
            raise Refused(Diagnostic(f"cannot write the object file: {problem}", file)) from None

    def read_binary(self, data: bytes, file: str) -> Image | None:
        description, word = self.description, self.description.code_words
        for each in description.formats:
            if data.startswith(each.magic) if each.magic else file.lower().endswith(each.suffix):
                try:
                    blocks = [
                        (Block(True, range(origin, origin + len(words))), list(map(word.wrap, words)))
                        for origin, words in each.read(data)
                    ]
                    if not blocks:
                        raise ValueError("it holds no words")
                    if any(
                        b.addresses.start < 0 or b.addresses.stop > description.code_cells for b, _ in blocks
                    ):
                        raise ValueError("its words go past the end of memory")
                except Exception as problem:
                    raise Refused(
                        Diagnostic(f"this is no {self.title} object file: {problem}", file)
                    ) from None
                entry = object_file.usual_entry(description, [block for block, _ in blocks])
                return object_file.image_of(description, [block for block in blocks if block[1]], entry)
        return None

    @cached_property
    def _special_cases_first(self) -> list[Form]:
        return sorted(self.description.forms, key=lambda form: -form.encoding.fixed_digits)

    def _immediate(self, form: Form, slot: Slot, value: int) -> str:
        """With the machine's mark of a decimal number, such as #, unless the template has a mark there."""
        parts = form.template.parts
        before = parts[parts.index(slot) - 1] if parts.index(slot) else " "
        marks = [prefix for prefix, base in self.description.numbers.items() if base == 10]
        return f"{marks[0]}{value}" if marks and str(before).endswith(" ") else self.literal(value)
