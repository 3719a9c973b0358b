"""What every machine's instruction table looks like."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from common import objectfile
from common.image import Image

# Tools treat these specially: `next` steps over a call, and a debugger stops at a pause.
Flow = Literal["next", "jump", "call", "return", "halt", "pause"]


class Row(NamedTuple):
    """One line of an instruction table. It feeds the assembler, decoder, editor help and manual."""

    mnemonic: str
    opcode: int
    shape: str  # the operands, as the manual shows them
    meaning: str
    group: str  # statistics give a subtotal for each group
    flow: Flow = "next"
    size: int = 1  # the code addresses that it takes up


class Operand(NamedTuple):
    mode: str  # each machine names its own modes
    value: int


class Instruction(NamedTuple):
    row: Row
    operands: tuple[Operand, ...] = ()


class BadImage(Exception):
    """An image that no program can have. `index` counts items within the section."""

    def __init__(self, message: str, index: int, section: objectfile.Section = "code") -> None:
        super().__init__(message)
        self.index = index
        self.section = section


class InstructionSet(ABC):
    """A machine's table, with its encoding, text form and object format."""

    name: str  # as in --machine
    title: str
    rows: Sequence[Row]
    registers: Sequence[str] = ()  # the names that source text may use
    keywords: Sequence[str] = ()  # reserved words besides mnemonics and registers
    comment_marks: Sequence[str] = ()
    labels_ignore_case = False
    jumps_to_lines = False  # whether a jump names a line of the source, counted from 0
    shows_hex = False  # whether its users write words in hex, which leaves open if one has a sign
    has_typed_instructions = False  # whether an instruction for doubles refuses a cell that holds an int
    watches_pc_as_line = False  # whether `PC` in a watch's text is the number of a line, not an address
    suffix = ".avm"

    @abstractmethod
    def encode(self, instruction: Instruction) -> Sequence[int]:
        """The instruction's words."""

    @abstractmethod
    def decode(self, image: Image) -> Sequence[Instruction | None]:
        """Check the whole image, and give the instruction at each code address. Raises `BadImage`.

        None marks a data cell, on a machine whose code and data share their addresses.
        """

    @abstractmethod
    def text(
        self, instruction: Instruction, address: int, code: Mapping[int, str], data: Mapping[int, str]
    ) -> str:
        """The instruction as source, using the labels that `code` and `data` have for addresses."""

    def target(self, instruction: Instruction, address: int) -> int | None:
        """Where the jump or call at an address goes, if the instruction alone tells."""
        row, operands = instruction
        return operands[-1].value if row.flow in ("jump", "call") and operands else None

    def has_word_in(self, line: str) -> bool:
        """Whether one of a line's first two words is the machine's own, in any letter case."""
        words = re.findall(r"[^\s,:0-9][^\s,:]*|:=", line[:200].lower())[:2]
        return not self.vocabulary.isdisjoint(words)

    @cached_property
    def vocabulary(self) -> frozenset[str]:
        return frozenset(
            word.lower() for word in (*self.keywords, *self.registers, *(row.mnemonic for row in self.rows))
        )

    def cells(self, image: Image) -> Sequence[int | float | str]:
        """The initial memory, from address 0."""
        return [*image.ints, *image.doubles, *image.strings]

    def word_text(self, word: int) -> str:
        return f"{word:08x}"

    def address_text(self, address: int) -> str:
        """An address as the machine's users write it."""
        return str(address)

    def value_text(self, value: int) -> str:
        """The contents of a register or a cell as the machine's users write them."""
        return str(value)

    def word_value(self, number: int) -> int:
        """What a cell holds when a user gives it this number: on the LC-3, -1 is xFFFF."""
        return number

    def unpacked(self, stored: int, register: int | None = None) -> int:
        """The value of a cell, or of that register. An unsigned word of 64 bits is stored with a sign."""
        return stored

    def number(self, word: str) -> int | None:
        """The value of a number in the machine's own spelling, such as x3000, or None for any other word."""
        return None

    def write(self, image: Image) -> str:
        return objectfile.write(image)

    def read(self, lines: Sequence[str], file: str) -> Image:
        """The image in an object file. Raises `Refused`."""
        return objectfile.read(lines, file, self.name)

    def joined(self, images: Sequence[Image]) -> Image | None:
        """One image with the cells of all, where a later one wins. None if programs have no origins."""
        return None

    def first_shared_address(self, first: Image, second: Image) -> int | None:
        """A cell that both images fill, if there is one."""
        return None

    def write_binary(self, image: Image, file: str) -> bytes | None:
        """The image in a binary format, if the file's suffix asks for one. Raises `Refused`."""
        return None

    def read_binary(self, data: bytes, file: str) -> Image | None:
        """The image in a file of one of the machine's binary formats. Raises `Refused`."""
        return None

    def line_of(self, image: Image, section: objectfile.Section, index: int) -> int:
        """The line of the object file that holds an item of the image."""
        return objectfile.line_of(image, section, index)

    def word_index(self, instructions: Sequence[Instruction | None], address: int) -> int:
        """Where an instruction's first word stands in the image's code."""
        return sum(len(self.encode(earlier)) for earlier in instructions[:address] if earlier)
