"""A `Machine` that runs a description's functions."""

from collections.abc import Hashable, Sequence
from typing import Any, ClassVar, cast

from avm.core.machine import Machine, Options
from avm.core.memory import Cell
from avm.core.ops import INT, UNSET, Ops, Value
from avm.core.program import Program
from avm.core.state import State
from avm.engines.evaluator import Evaluator
from avm.machines.described import faults
from avm.machines.described.board import Board, fitted, stored_range, unpacked
from avm.machines.described.calls import Calls
from avm.machines.described.cpu import MORE_INPUT, Cpu, cpu_type
from avm.machines.described.stacks import AnyStack, MemoryStack, OwnStack
from common.description import Description
from common.description.definition import FLAG
from common.description.forms import Behaviour, Form
from common.description.instruction_set import DescribedSet
from common.diagnostics import excerpt
from common.isa import Instruction, Row
from common.numbers import parse_decimal
from common.stops import Fault, Stop

_BETWEEN_STEPS = Row("", 0, "", "work that is no step of the program", "", size=0)
_MOST_DECODED_KEPT = 1 << 17


class DescribedMachine(Machine):
    """A subclass gives `description` and `isa`, and may replace any part by a hand-written one."""

    description: ClassVar[Description]
    word_bits = 64
    takes: ClassVar[Sequence[str]] = ("classic", "quiet")

    def __init_subclass__(cls) -> None:
        cls.rewritable = cls.description.has_one_memory
        cls.reads_keys = cls.description.reads_keys
        cls.registers = [register.name for register in cls.description.registers]

    def __init__(self, program: Program, options: Options) -> None:
        super().__init__(program, options)
        self.board = board = self.new_board()
        self.forms = {form.row: form for form in self.description.forms}
        self.the_stack = self._new_stack()
        self.memory_size = board.cells_used if self.areas else board.cells
        sizes = sorted({row.size for row in self.forms if row.flow == "call"})
        self.calls = Calls(board, sizes) if sizes else None
        self.hidden_cells = board.cells_used - self.memory_size
        self.lost_by = board.reserve_register("lost_by")  # 1 more than the address of a jump to nowhere
        self.has_run_data = board.reserve_register("has_run_data")
        self.registers = [register.name for register in board.registers]  # type: ignore[misc]
        self.cpu = cpu_type(board, self.the_stack, self.stack_area(), options, self.read_number)
        if board.words.values != stored_range(board.words):
            self.cells = [fitted(board.words, cell, "a cell") for cell in self.cells]
        if self.rewritable:
            self.code = [*self.code, *[None] * (board.cells - len(self.code))]
        self._decoded: dict[tuple[int, ...], Instruction | None] = {}

    def new_board(self) -> Board:
        """The place to size memory or words by the program or the options."""
        return Board(self.description, self.isa)

    def stack_area(self) -> range:
        return self.the_stack.cells if isinstance(self.the_stack, OwnStack) else range(0)

    def read_number(self, m: Ops, allowed: range) -> Value:
        """What `m.read_number` does."""

        def refuse(word: str | None) -> Fault:
            if word is None:
                return Fault("the program needs a number, but the input has ended", MORE_INPUT)
            if parse_decimal(word) is None:
                help = "the input is whole decimal numbers, separated by blanks or line ends"
                return Fault(f"the program needs a number, but the input has {excerpt(word)}", help)
            return Fault(f"the input {excerpt(word)} is not in the range {allowed[0]} to {allowed[-1]}")

        return m.read_int(allowed, refuse, "number: ")

    def execute(self, m: Ops, instruction: Instruction) -> None:
        row, operands = instruction
        cpu = self.cpu(self.board, m, row.size)
        try:
            if row is _BETWEEN_STEPS:
                cast(Behaviour, operands[0])(cpu)
            else:
                self._perform(m, cpu, self.forms[row], instruction)
            if cpu._target is not None:
                self._jump(m, row, cpu._target)
        except (Stop, MemoryError) as stop:
            if isinstance(stop, Fault) and type(stop) is not Fault:  # a description may have its own kinds
                raise Fault(str(stop) or type(stop).__name__, getattr(stop, "help", None)) from None
            raise
        except (Exception, SystemExit) as error:
            if m.tracing:
                raise
            fault = faults.in_description(self.description, self.cpu, error)
            raise fault from fault.__cause__

    def start(self, state: State) -> None:
        state.pc = self.program.image.entry
        for number, register in enumerate(self.board.registers):
            state.memory.registers[number] = fitted(register.word, register.start, register.name)
        for is_code, addresses in self.program.image.blocks if self.rewritable else ():
            if is_code:  # data stays unset until it is stored to, so that running it gets a warning
                state.memory.kinds[addresses.start : addresses.stop] = bytes([INT]) * len(addresses)
        for hook in self.description.start_hooks:
            self.between_steps(state, hook)

    def finish(self, state: State) -> None:
        for hook in self.description.finish_hooks:
            self.between_steps(state, hook)

    def between_steps(self, state: State, work: Behaviour) -> None:
        """Run `work(m)` on the state."""
        steps = state.steps
        Evaluator(state).step(Instruction(_BETWEEN_STEPS, (cast(Any, work),)))
        state.steps = steps

    def off_code(self, state: State) -> None:
        if self.description.past_end != "halt" or self.holds_word(state, state.pc):
            lost_by = state.memory.registers[self.lost_by] - 1
            raise faults.off_code(state, lambda at: self.holds_word(state, at), lost_by)

    # Code in memory.

    def holds_word(self, state: State, address: int) -> bool:
        """Whether the program has loaded or stored something at a code address."""
        if not 0 <= address < len(self.code):
            return False
        if self.rewritable and (state.memory.kinds[address] != UNSET or self.description.past_end == "run"):
            return True
        blocks = self.program.image.blocks
        return any(address in block.addresses for block in blocks if block.is_code or self.rewritable)

    def fetch(self, state: State, address: int) -> Instruction | None:
        if not self.rewritable:
            return self.instruction_at(address)
        if not self.holds_word(state, address):
            return None
        isa = cast(DescribedSet, self.isa)
        words = tuple(state.memory.ints[address : min(address + isa.longest, len(self.code))])
        if words not in self._decoded:
            if len(self._decoded) > _MOST_DECODED_KEPT:
                self._decoded.clear()
            self._decoded[words] = isa.instruction_in(words)
        return self._decoded[words]

    def form_of(self, instruction: Instruction) -> Hashable:
        form = self.forms[instruction.row]
        pairs = zip(form.slots, instruction.operands, strict=True)
        return form, tuple(operand.value for slot, operand in pairs if slot.names)

    def match(self, m: Ops, form: Any) -> Instruction | None:
        wanted, registers = form
        if m.pc + wanted.row.size > len(self.code) or m.kind_at(m.pc) == UNSET:
            return None
        for other in self.forms.values():
            is_special_case = other.encoding.fixed_digits > wanted.encoding.fixed_digits
            if not (is_special_case and other.encoding.overlaps(wanted.encoding)):
                continue
            if m.pc + other.row.size > len(self.code) or other.decode(_words_at_pc(m, other)):
                return None
        return cast(Form, wanted).decode(_words_at_pc(m, wanted), registers)

    # What the tools ask.

    def stack(self, state: State) -> range:
        filled = self.the_stack.filled(state.memory.registers) if self.the_stack else range(0)
        return filled if filled.start < self.memory_size else range(0)

    def call_chain(self, state: State, most: int | None = None) -> Sequence[int]:
        return self.calls.chain(state)[:most] if self.calls else ()

    def depth_after(self, state: State, returns: int) -> tuple[int, int] | None:
        if self.calls is None:
            return None
        return self.calls.counter, state.memory.registers[self.calls.counter] - returns

    def push(self, state: State, value: Cell) -> None:
        if not self.the_stack or (isinstance(self.the_stack, OwnStack) and not self.areas):
            super().push(state, value)
        self.between_steps(state, lambda m: m.push(value))

    def call(self, state: State, routine: int) -> int:
        """As if the call stood at the end of the code memory, where no program is likely to go by itself."""
        back, link = self.description.code_cells - 1, self.description.link
        calls = (form for form in self.forms.values() if form.row.flow == "call")
        form = next((f for f in calls if [s.kind for s in f.slots] in (["target"], ["relative"])), None)
        if link is None and form is None:
            return super().call(state, routine)

        def work(m: Cpu) -> None:
            m._size = back - state.pc
            if link is not None:
                self.board.set(m._ops, link, back)
            elif form:
                form.behaviour(m, **form.constants, **{form.slots[0].name: routine})
            m.pc = routine
            if self.calls:
                self.calls.enter(m._ops, back, 0)

        self.between_steps(state, work)
        return back

    @property
    def is_users_own(self) -> bool:
        return not self.description.is_built_in

    @property
    def ints(self) -> range:
        return self.board.ints

    def register_range(self, register: int) -> range:
        found = self.board.registers[register]
        return range(1) if found.is_constant else stored_range(found.word)

    def register_text(self, register: int, value: int) -> str:
        word = self.board.registers[register].word
        return str(value) if word is FLAG else word.text(unpacked(word, value))

    def register_named(self, name: str) -> int | None:
        numbers = {each.lower(): number for each, number in self.description.register_numbers.items()}
        return None if name.startswith("_") else numbers.get(name.lower())

    def _new_stack(self) -> AnyStack | None:
        stack = self.description.the_stack
        if stack is None:
            return None
        if stack.pointer is not None:
            return MemoryStack(self.board, stack, stack.pointer)
        own = OwnStack(self.board, stack, cast(int, stack.cells))
        if stack.shown:
            self.areas = {"stack": own.cells}
        return own

    def _perform(self, m: Ops, cpu: Cpu, form: Form, instruction: Instruction) -> None:
        self.board.keep_in_evaluator_if_needed(m, form.behaviour)
        if self.rewritable and not m.look_up(self._is_loaded_code, m.pc):
            self._warn_if_data(m)
        arguments, fetchers = dict(form.constants), self.description.operand_kinds
        for slot, operand in zip(form.slots, instruction.operands, strict=False):
            value = fetchers[slot.kind](cpu, operand) if slot.kind in fetchers else operand.value
            if slot.kind == "relative":
                value = self.description.wrap_address(
                    self.description.base_of_offsets(m.pc, cpu._size) + value
                )
            arguments[slot.name] = value
        form.behaviour(cpu, **arguments)

    def _is_loaded_code(self, address: int) -> bool:
        return self.instruction_at(address) is not None

    def _warn_if_data(self, m: Ops) -> None:
        if m.kind_at(m.pc) == UNSET and m.get(self.has_run_data) == 0:
            m.ask(faults.warn_of_data)
            m.set(self.has_run_data, 1)

    def _jump(self, m: Ops, row: Row, target: Value) -> None:
        if self.description.past_end != "halt":
            is_known_code = m.is_fixed(target) and m.look_up(self._is_loaded_code, target)
            if not is_known_code and m.rarely(self._is_nowhere(m, target)):
                if not 0 <= target < self.description.code_cells:
                    raise faults.outside_code(self.isa, target, self.description.code_cells)
                m.set(self.lost_by, m.pc + 1)
        if self.calls and row.flow == "call":
            self.calls.enter(m, m.pc, row.size)
        elif self.calls and row.flow == "return":
            self.calls.leave(m, target)
        m.jump(target)

    def _is_nowhere(self, m: Ops, target: Value) -> Value:
        if not 0 <= target < len(self.code):
            return True
        return self.rewritable and self.description.past_end == "fault" and m.kind_at(target) == UNSET


def _words_at_pc(m: Ops, form: Form) -> list[Value]:
    return [m.load(m.pc + offset) for offset in range(form.row.size)]
