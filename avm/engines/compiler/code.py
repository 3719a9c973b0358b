"""A program's instructions, decoded into templates and their fields.

Everything above the evaluator takes decoded instructions as given. Where a program can overwrite them, three
rules keep that true. A store into a decoded cell is left to the evaluator, which reports it here. Whenever
something else may have changed memory, the decoded cells are compared with it. And a cell that keeps changing
is read as data each time that it runs, so that it causes no endless recompiling.
"""

from array import array
from collections.abc import Hashable, Iterable

from avm.core.memory import Memory
from avm.core.places import Place
from avm.core.probe import Probe
from avm.core.state import State
from avm.engines.compiler.probes import stretches
from avm.engines.compiler.templates import Decoded, Templates
from avm.engines.experience import Experience
from common.isa import Instruction

_MOST_REWRITES = 1  # after more than this, a cell is read as data
_MOST_FORMS = 4  # for one such cell. Any others are left to the evaluator
_LOOKAHEAD = 120


class Code:
    def __init__(self, experience: Experience, probe: Probe | None) -> None:
        self.machine = machine = experience.machine
        self.experience = experience
        self.probe = probe or Probe()
        self.keeps_condition = probe is not None  # a debugger shows it
        self.decoded: dict[int, Decoded] = {}
        self.is_code = bytearray(len(machine.code) * machine.rewritable)  # for each cell
        self.forgotten: list[int] = []  # the addresses whose decoding has become wrong
        on_places = tuple(each for each in self.probe.conditions if isinstance(each.at, Place))
        self._everywhere = shared = self.probe._replace(breaks=frozenset(), conditions=on_places)
        self.templates = experience.kept((Templates, shared), lambda: Templates(machine, shared))
        self._stored_to: set[int] = set()  # by compiled code, with no check
        self._words: dict[int, tuple[int, int]] = {}  # the value and the kind of each decoded cell
        self._spans: list[tuple[range, bytes, bytes]] | None = []  # the same, quick to compare
        self._forms_used: dict[int, int] = {}  # by each cell that is read as data
        self._needs_condition: dict[int, bool] = {}
        self._longest = max(row.size for row in machine.isa.rows)

    def decode(self, state: State, address: int, may_record: bool = True) -> Decoded | None:
        """None where there is no instruction, or a breakpoint, or no template yet."""
        instruction = None if address in self.decoded else state.instruction_at(address)
        if instruction and (decoded := self._decode(state.memory, address, instruction, may_record)):
            self.decoded[address] = decoded
        return self.decoded.get(address)

    def tightened(self, decoded: Decoded, address: int) -> Decoded:
        """For the compiler, which can afford a template for one instruction alone."""
        return self.templates.find(decoded.instruction, address, True, is_tight=True) or decoded

    def may_store_to(self, cell: int) -> bool:
        """Compiled code asks this once, where an address is known, and then needs no check."""
        if not self.is_code[cell]:
            self._stored_to.add(cell)
        return not self.is_code[cell]

    def note_step(self, address: int, instruction: Instruction, stored: Iterable[int]) -> None:
        """After the evaluator has run an instruction of a program that can overwrite its code."""
        if address in self._forms_used and len(self._forms(address, instruction)) > self._forms_used[address]:
            self._forget(address)
        for cell in stored:
            if cell in self._words:
                self._note_rewrite(cell)

    def compare_with(self, memory: Memory) -> None:
        if self._spans is None:
            self._spans = [self._span(memory, cells) for cells in stretches(sorted(self._words))]
        for cells, ints, kinds in self._spans:
            part = slice(cells.start, cells.stop)
            if memory.ints[part].tobytes() != ints or memory.kinds[part].tobytes() != kinds:
                for cell in cells:
                    if self._words.get(cell) not in (None, (memory.ints[cell], memory.kinds[cell])):
                        self._note_rewrite(cell)

    def needs_condition(self, state: State, start: int) -> bool:
        """Whether the condition register may be read from here on, before it is set again."""
        if start not in self._needs_condition:
            self._needs_condition[start] = self.keeps_condition or self._may_read_condition(state, start)
        return self._needs_condition[start]

    def _may_read_condition(self, state: State, start: int) -> bool:
        reached, condition = [start], self.machine.condition
        for address in reached:
            decoded = self.decode(state, address)
            if decoded is None or len(reached) > _LOOKAHEAD:
                return True
            template = decoded.template
            if not template.ends:  # it may read anything, unless it ends the program
                if decoded.instruction.row.flow != "halt":
                    return True
            elif condition in template.reads:
                return True
            for end in template.ends:
                target = address + template.size if end.target is None else decoded.filled(end.target)
                if condition not in end.registers and target not in reached:
                    if not isinstance(target, int):
                        return True
                    reached.append(target)
        return False

    def _decode(
        self, memory: Memory, address: int, instruction: Instruction, may_record: bool
    ) -> Decoded | None:
        probe, size = self._everywhere, instruction.row.size
        if address in self.probe.breaks:
            if not any(each.at == address for each in self.probe.conditions):
                return None
            here = tuple(each for each in self.probe.conditions if each.at == address)
            probe = probe._replace(conditions=probe.conditions + here)
        cells = range(address, address + size) if self.machine.rewritable else ()
        rewrites = self.experience.rewrites
        if cells and any(rewrites.get(cell, 0) > _MOST_REWRITES or cell in self._stored_to for cell in cells):
            if not may_record:
                return None
            forms = tuple(self._forms(address, instruction))
            self._forms_used[address] = len(forms)
            return Decoded(self.templates.record_rewritten(forms, address, size, probe), (), instruction)
        decoded: Decoded | None
        is_substitute = probe.counting and self.machine.substitute(address, instruction.row.mnemonic)
        if probe is not self._everywhere or is_substitute:
            decoded = Decoded(self.templates.record(instruction, address, probe=probe), (), instruction)
        else:
            decoded = self.templates.find(instruction, address, may_record)
        for cell in cells if decoded else ():
            self.is_code[cell] = True
            self._words[cell], self._spans = (memory.ints[cell], memory.kinds[cell]), None
        return decoded

    def _forms(self, address: int, instruction: Instruction) -> list[Hashable]:
        """Those that have been seen in a cell that keeps changing, this one included."""
        forms, form = self.experience.forms.setdefault(address, []), self.machine.form_of(instruction)
        if form not in forms and len(forms) < _MOST_FORMS:
            forms.append(form)
        return forms

    def _note_rewrite(self, cell: int) -> None:
        self.experience.rewrites[cell] += 1
        self.is_code[cell], self._spans = False, None
        del self._words[cell]
        for address in range(cell - self._longest + 1, cell + 1):
            if address in self.decoded and cell < address + self.decoded[address].template.size:
                self._forget(address)
        self.forgotten.append(cell)

    def _forget(self, address: int) -> None:
        self.decoded.pop(address, None)
        self._forms_used.pop(address, None)
        self.forgotten.append(address)

    def _span(self, memory: Memory, cells: range) -> tuple[range, bytes, bytes]:
        ints, kinds = zip(*(self._words[cell] for cell in cells), strict=True)
        return cells, array(memory.ints.format, ints).tobytes(), bytes(kinds)
