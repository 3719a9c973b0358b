"""A program's native code: its table of slots, the interpreter that runs them, and its compiled regions."""

from collections import Counter
from itertools import count
from struct import Struct
from typing import NamedTuple

from avm.core.probe import Probe
from avm.core.state import State
from avm.engines.compiler.ir import Region
from avm.engines.compiler.regions import Compiled, Regions, compiling
from avm.engines.compiler.templates import Decoded, Template
from avm.engines.compiler.wasm_interpreter import ENTER, FIRST_HANDLER, NOT_DECODED, InterpreterWriter
from avm.engines.compiler.wasm_region import RegionWriter
from avm.engines.compiler.wasm_text import Counters
from avm.engines.experience import Experience
from avm.engines.mailbox import MOST_COUNTERS, SLOT_BYTES, Addresses
from avm.engines.tuning import Costs
from avm.engines.wasm_runtime import Compiler

_STRETCH = 1 << 15  # the addresses that are decoded at once
_MOST_EAGER_TEMPLATES = 300  # any more are recorded only for instructions that have run often
_MOST_HANDLERS = 2000
_STEPS_A_HANDLER = 4  # times `warm`: so many steps of the evaluator take as long as compiling one handler
_EMPTY_SLOT = bytes(SLOT_BYTES)
_HEAD = Struct("<4H")


class Module(NamedTuple):
    code: object  # the runtime's
    needs_powers: bool


class NativeCode(Regions):
    """Each run copies the table into its own memory, and then follows `edits`."""

    def __init__(
        self,
        experience: Experience,
        probe: Probe | None,
        costs: Costs,
        addresses: Addresses,
        compiler: Compiler,
    ) -> None:
        super().__init__(experience, probe, costs)
        self.addresses, self._compiler = addresses, compiler
        self.slots: dict[int, bytes] = {}  # by address
        self.edits: list[int] = []  # the addresses whose slots, or whose marks as code, have changed
        self.counters: Counters = {}
        self.interpreter: Module | None = None
        self.regions: dict[int, tuple[Module, Compiled]] = {}  # by their numbers
        self.version = 0  # of those two
        self._handlers: dict[Template, tuple[int, Struct]] = {}  # each one's number, and its slots' form
        self._handlers_built = 0
        self._steps_without_handler = 0
        self._stretches: set[int] = set()
        self._visits: Counter[int] = Counter()
        self._entries: dict[int, tuple[int, int]] = {}  # by address: the numbers of a region and of its entry

    def can_run(self, state: State) -> bool:
        """Whether the interpreter can start at the pc. If not, this works towards that."""
        address = state.pc
        slot = self.slots.get(address)
        if slot is None:
            if address not in self.addresses.slots:
                return False
            self._decode_around(state, address)
            slot = self.slots.get(address, _EMPTY_SLOT)
        _, handler, region, _ = _HEAD.unpack_from(slot)
        if handler - FIRST_HANDLER >= self._handlers_built:
            self._steps_without_handler += 1
            if self._steps_without_handler > self._handlers_built * (self.costs.warm - 1) * _STEPS_A_HANDLER:
                self._build_interpreter(state)
        has_handler = 0 <= handler - FIRST_HANDLER < self._handlers_built
        return has_handler or (region > 0 and self.interpreter is not None)

    @compiling()
    def _decode_around(self, state: State, address: int) -> None:
        code, loaded = self.code, state.machine.code
        if (stretch := address // _STRETCH) not in self._stretches:
            self._stretches.add(stretch)
            for each in range(stretch * _STRETCH, min((stretch + 1) * _STRETCH, len(loaded))):
                decoded = loaded[each] and code.decode(
                    state, each, code.templates.count < _MOST_EAGER_TEMPLATES
                )
                if decoded and self._is_worth_a_handler(decoded):
                    self._write_slot(each)
        self._visits[address] += 1
        decoded = code.decode(state, address, may_record=self._visits[address] >= 2 * self.costs.warm - 1)
        if decoded and self._is_worth_a_handler(decoded):
            self._write_slot(address)

    def _is_worth_a_handler(self, decoded: Decoded) -> bool:
        """Routines take long to compile, and most programs read and print only at their ends."""
        steps = self.experience.evaluated[decoded.instruction.row.mnemonic]
        return (
            not decoded.template.has_routine or steps >= self.costs.warm - 1 or self.code.machine.rewritable
        )

    def _write_slot(self, address: int) -> None:
        decoded, (region, entry) = self.code.decoded.get(address), self._entries.get(address, (0, 0))
        if decoded is None or address not in self.addresses.slots:
            self.slots.pop(address, None)
        else:
            handler, form = self._handlers.get(decoded.template) or self._new_handler(decoded.template)
            self.slots[address] = form.pack(
                ENTER if region else handler, handler, region, entry, *decoded.fields
            )
        self.edits.append(address)

    def _new_handler(self, template: Template) -> tuple[int, Struct]:
        fields = "<4H" + "".join("q" if is_wide else "i" for is_wide in template.is_wide)
        form = Struct(f"{fields}{SLOT_BYTES - Struct(fields).size}x")
        if not template.ends or len(self._handlers) >= _MOST_HANDLERS:
            return NOT_DECODED, form
        return self._handlers.setdefault(template, (FIRST_HANDLER + len(self._handlers), form))

    @compiling()
    def _build_interpreter(self, state: State) -> None:
        writer = InterpreterWriter(
            state.machine, state.memory.layout, self.addresses, self.counters, self.code.probe.counting
        )
        text = writer.text(list(self._handlers))
        # Probes that differ only in their breakpoints mostly give the same text.
        module = self.experience.kept((self._compiler, text), lambda: self._compiler(text))
        self.interpreter = Module(module, writer.library.needs_powers)
        self._handlers_built, self._steps_without_handler = len(self._handlers), 0
        self.version += 1

    def forget_changed_code(self) -> list[int]:
        addresses = super().forget_changed_code()
        for address in addresses:
            self._write_slot(address)
        return addresses

    def review(self, state: State) -> None:
        if len(self.counters) > MOST_COUNTERS // 2:
            self.lost = 0
            return
        known = len(self.code.decoded)
        super().review(state)
        for address in list(self.code.decoded)[known:]:
            self._write_slot(address)

    def install(self, state: State, region: Region, compiled: Compiled) -> None:
        number = next(each for each in count(1) if each not in self.regions)
        writer = RegionWriter(state.machine, state.memory.layout, self.addresses, self.counters, region)
        text = writer.text(number)
        self.regions[number] = Module(self._compiler(text), writer.library.needs_powers), compiled
        self.version += 1
        for entry, address in enumerate(region.entries):
            self._entries[address] = number, entry
            self._write_slot(address)

    def remove(self, compiled: Compiled) -> None:
        number = next(each for each, (_, other) in self.regions.items() if other is compiled)
        del self.regions[number]
        for address in compiled.entries:
            if self._entries.get(address, (0, 0))[0] == number:
                del self._entries[address]
                self._write_slot(address)
