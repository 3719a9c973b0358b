"""The native engine: a program's `NativeCode`, at work on the memory of one run."""

from collections.abc import Callable

from avm.core.machine import Machine
from avm.engines import wasm_runtime
from avm.engines.compiler.regions import compiling
from avm.engines.compiler.wasm_text import Miss
from avm.engines.mailbox import COMPILED_STEPS, CROSSINGS, SLOT_BYTES, STORES, Addresses, Mailbox
from avm.engines.native_code import Module, NativeCode
from avm.engines.stepper import Stepper
from avm.engines.tuning import Tuning

# What these cost, in steps of the native interpreter.
_CROSSING = 3  # going into a region and out again
_EVALUATOR_STEP = 3000

_MOST_EVALUATED = 2000  # in one slice


class _Block:
    """The mailbox and the flat memory, in the runtime's memory. It refers to no run, so runs are freed."""

    def __init__(self, machine: Machine, buffer_bytes: int) -> None:
        self.runtime = wasm_runtime.new_runtime()
        self._addresses_at: Callable[[int], Addresses] = lambda start: Addresses(machine, buffer_bytes, start)
        self._size = self._addresses_at(0).base

    def enlarge(self, size: int) -> memoryview:
        start, buffer = self.runtime.resize(self._size + size)
        self.mailbox = Mailbox(buffer[: self._size], self._addresses_at(start))
        return buffer[self._size :]


class NativeEngine:
    def __init__(self, stepper: Stepper, tuning: Tuning) -> None:
        """Raises whatever the runtime does where the system will not let it work."""
        self.stepper, self.state, self.tuning = stepper, stepper.state, tuning
        self.native_steps = self.compiled_steps = 0
        self._block = _Block(self.state.machine, tuning.buffer_bytes)
        self._block.runtime.compiler('(module (func (export "run")))')  # some systems forbid new machine code
        self.state.memory.move_to(self._block.enlarge)
        self._code: NativeCode | None = None
        self._box = self._block.mailbox
        self._functions: dict[int, tuple[Module, object]] = {}
        self._copied: set[int] = set()  # the addresses whose slots are in this run's table
        self._edits = self._version = -1  # how much of the code this run has taken over
        self._has_counts = False

    def prepare(self) -> None:
        """After the probe, or the state, may have been changed from outside."""
        block, probe, costs = self._block, self.stepper.probe, self.tuning.native
        experience, self._box, addresses = self.stepper.experience, block.mailbox, block.mailbox.addresses
        key = (block.runtime.compiler, addresses.start, addresses.buffer_bytes, probe, costs)
        code = experience.kept(
            key, lambda: NativeCode(experience, probe, costs, addresses, block.runtime.compiler)
        )
        if code is not self._code:
            self.settle_counts()
            for address in self._copied:
                self._copy_slot(address, None)
            self._code, self._copied, self._edits, self._version = code, set(), 0, -1
        code.code.compare_with(self.state.memory)
        code.forget_changed_code()

    def run_slice(self, until: int) -> None:
        state, stepper = self.state, self.stepper
        goal = min(until, state.steps + self.tuning.slice)
        for _ in range(_MOST_EVALUATED):
            code, before = self._present_code(), state.steps
            is_spent = code.can_run(state) and self._run(code, goal - before)
            if state.steps > before:
                stepper.check_for_break()
            if is_spent or not stepper.may_go_on(goal):
                break
            address, instruction = state.pc, stepper.step()
            if instruction and state.machine.rewritable:
                code.note_step(address, instruction, stepper.evaluator.stores)
            code.lost += min(_EVALUATOR_STEP, code.costs.interval // 10)
            if code.is_review_due or not stepper.may_go_on(goal):
                break
        if (code := self._present_code()).is_review_due and not state.halted:
            self._review(code)

    def _present_code(self) -> NativeCode:
        if self._box is not self._block.mailbox:  # the memory has grown, and may have moved
            self.prepare()
        assert self._code
        return self._code

    def settle_counts(self) -> None:
        """Bring the tally up to date, and the count of each guess's misses."""
        code, box, tally = self._code, self._block.mailbox, self.stepper.tally
        if code is None or not self._has_counts:
            return
        self._has_counts, addresses = False, box.addresses
        things = list(code.counters)
        for index, times in box.take_counts(addresses.counters, len(things)):
            if isinstance(counted := things[index], Miss):
                code.misses[counted.guess] += times
            else:
                for count in counted:
                    tally.add(*count, times)
        if code.code.probe.counting:
            for index, times in box.take_counts(addresses.runs, len(addresses.slots)):
                tally.runs[addresses.slots.start + index] += times
            tally.stores += box.words[STORES]
            box.words[STORES] = 0

    def _run(self, code: NativeCode, most: int) -> bool:
        state, box = self.state, self._box
        if self._edits < len(code.edits):
            for address in code.edits[self._edits :]:
                self._copy_slot(address, code)
            self._copied.update(code.edits[self._edits :])
            self._edits = len(code.edits)
        if self._version != code.version:
            self._link(code)
        before = state.steps
        box.send(state, most, code.costs.interval)
        self._interpreter()
        is_spent = box.receive(state, most)
        steps, compiled = state.steps - before, box.words[COMPILED_STEPS]
        self.native_steps += steps
        self.compiled_steps += compiled
        code.lost += steps - compiled + _CROSSING * box.words[CROSSINGS]
        self._has_counts = True
        return is_spent

    def _copy_slot(self, address: int, code: NativeCode | None) -> None:
        box, addresses = self._box, self._box.addresses
        if address in addresses.slots:
            slot = box.part(addresses.table + (address - addresses.slots.start) * SLOT_BYTES, SLOT_BYTES)
            slot[:] = (code and code.slots.get(address)) or bytes(SLOT_BYTES)
        if self.state.machine.rewritable:
            marks = box.part(addresses.is_code, len(self.state.machine.code))
            cells = slice(address, address + addresses.longest)
            marks[cells] = code.code.is_code[cells] if code else bytes(len(marks[cells]))

    @compiling()
    def _link(self, code: NativeCode) -> None:
        runtime = self._block.runtime
        assert code.interpreter
        self._interpreter = runtime.callable(self._function(code.interpreter))
        for number, (module, _) in code.regions.items():
            runtime.put_region(number, self._function(module))
        self._version = code.version

    def _function(self, module: Module) -> object:
        if id(module.code) not in self._functions:  # the module is kept with it, so no other can get its id
            self._functions[id(module.code)] = module, self._block.runtime.function(module.code)
        if module.needs_powers:
            self._box.provide_powers()
        return self._functions[id(module.code)][1]

    def _review(self, code: NativeCode) -> None:
        experience, has_frame = code.experience, self.state.machine.frame is not None
        for address, times, site, depths in self._box.take_profile():
            experience.note_arrivals(
                address, times, depths // times if has_frame and depths % times == 0 else None
            )
            if site is not None:
                experience.jumps[site].add(address)
        self.settle_counts()
        code.review(self.state)
