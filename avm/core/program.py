"""A loaded program: the contents of a checked object file, and the source lines that they came from."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from common.diagnostics import Diagnostic, Severity, shortened
from common.image import Image
from common.isa import Instruction

if TYPE_CHECKING:
    from avm.core.machine import Machine, Options
    from common.sourcemap import SourceMap

_LONGEST_LOC_SHOWN = 160


class Program:
    """A checked object file, ready for any number of runs. `avm.load` makes one."""

    def __init__(
        self,
        name: str,
        machine_type: "type[Machine]",
        image: Image,
        instructions: Sequence[Instruction | None],
        read_map: "Callable[[], SourceMap | None]",
    ) -> None:
        self.name = name
        self.isa = machine_type.isa
        self.machine = self.isa.name
        self.image = image
        self.instructions = instructions
        self._read_map = read_map
        self._machine_type = machine_type
        self._machines: dict[Options, Machine] = {}

    def on_machine(self, options: "Options") -> "Machine":
        """Kept, so that later runs find their hot code compiled already."""
        if options not in self._machines:
            self._machines[options] = self._machine_type(self, options)
        return self._machines[options]

    @cached_property
    def source_map(self) -> "SourceMap | None":
        """Read at first need, which a run without a message never has."""
        return self._read_map()

    def line_at(self, address: int) -> int | None:
        """The line of the main file that an instruction comes from, if there is a map."""
        return self.source_map.line_at(address) if self.source_map else None

    def message_at(self, address: int, message: str, severity: Severity = "error") -> Diagnostic:
        """Located at the instruction's source line, or else at its word in the object file."""
        if self.source_map and (origin := self.source_map.origin_at(address)):
            shown, notes = self.source_map.text_of(origin), origin.notes()
            if loc := self.source_map.loc_at(address):
                compiled = shortened((self.source_map.text_of(loc) or "").strip(), _LONGEST_LOC_SHOWN)
                notes += (f"compiled from {loc}: {compiled}" if compiled else f"compiled from {loc}",)
            return Diagnostic(
                message,
                origin.file,
                origin.line,
                severity=severity,
                source_line=shown,
                notes=notes,
                related=origin.related(),
            )
        word = self.isa.word_index(self.instructions, max(0, min(address, len(self.instructions) - 1)))
        word = min(word, len(self.image.code) - 1)
        return Diagnostic(message, self.name, self.isa.line_of(self.image, "code", word), severity=severity)
