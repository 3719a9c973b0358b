"""What the assembler needs from each machine's language."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, cast

from asm.source import Source
from common.image import Image
from common.isa import Instruction, InstructionSet
from common.machines import module_for
from common.sourcemap import SourceMap, Symbol


class Translation(NamedTuple):
    """An image, and where its parts came from. The fields are those of `SourceMap`."""

    image: Image
    code_lines: Sequence[int]
    data_lines: Sequence[tuple[int, int]] = ()
    symbols: Sequence[Symbol] = ()


class Syntax(ABC):
    isa: InstructionSet

    @abstractmethod
    def translate(self, source: Source) -> Translation:
        """Report every mistake to `source`. After an error only the symbols of the result matter."""

    @abstractmethod
    def format(self, lines: Sequence[str], line_numbers: bool) -> list[str]:
        """The same program tidied, with its comments. A line that makes no sense stays as it is."""

    @abstractmethod
    def disassemble(
        self, image: Image, instructions: Sequence[Instruction | None], source_map: SourceMap | None
    ) -> list[str]:
        """Source that assembles to the same image, with the map's labels or invented ones."""


def syntax_for(machine: str) -> Syntax:
    return cast(Syntax, module_for(machine, "asm.machines").SYNTAX)
