"""What the virtual machine needs from each machine's semantics."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from avm.core.memory import Cell
from avm.core.ops import Ops
from avm.core.program import Program
from avm.core.state import State
from avm.core.stops import Fault
from common.isa import Flow, Instruction, InstructionSet

if TYPE_CHECKING:
    from common.sourcemap import Symbol, SymbolKind


class Options(NamedTuple):
    """The choices that change what a machine does. None is the machine's default."""

    classic: bool = False
    quiet: bool = False
    stack: int | None = None
    memory: int | None = None
    start_line: int | None = None
    watched: bool = False  # a watch shows the results, so the machine need not print its own


class Machine(ABC):
    """One program on its machine. It holds only what never changes: a run's own values are in `State`."""

    isa: ClassVar[InstructionSet]
    word_bits: ClassVar[int] = 32  # or 64
    typed: bool = False  # whether cells hold doubles and strings too, and start unset
    registers: ClassVar[Sequence[str]] = ()  # by number; users see none whose name starts with `_`
    pc_name: ClassVar[str] = "pc"
    condition: ClassVar[int | None] = None  # a register that compiled code sets only where it may be read
    frame: ClassVar[tuple[int, int] | None] = None  # the registers that are the stack and frame pointers
    takes: ClassVar[Sequence[str]] = ()  # the `Options` that mean something here
    default_file: ClassVar[str | None] = None  # what `avm --machine NAME` runs when given no file
    rewritable: ClassVar[bool] = False  # whether the code lies in memory, where a program may overwrite it
    reads_keys: ClassVar[bool] = False  # whether a terminal should hand over each key, with no Enter or echo
    stack_base = 0  # with a `frame`: the first cell of the stack, which fills the rest of memory
    hidden_cells = 0  # cells after the last address, for the machine's own bookkeeping: no tool shows them

    def __init__(self, program: Program, options: Options) -> None:
        """Raises `Refused` for options that do not suit the program."""
        self.program = program
        self.options = options
        self.code: Sequence[Instruction | None] = program.instructions
        self.cells = self.isa.cells(program.image)
        self.memory_size = len(self.cells)
        self.areas: Mapping[str, range] = {}  # the machine's own names for cells, as in `stack[0]`
        self.compiled: dict[object, Any] = {}  # the engines keep their work here

    @abstractmethod
    def execute(self, m: Ops, instruction: Instruction) -> None:
        """The meaning of every instruction."""

    def fetch(self, state: State, address: int) -> Instruction | None:
        """The instruction that is at an address now. A `rewritable` machine decodes it from memory."""
        return self.instruction_at(address)

    def form_of(self, instruction: Instruction) -> Hashable:
        """If `rewritable`: what an instruction has in common with those that differ only in a number."""
        raise NotImplementedError

    def match(self, m: Ops, form: Any) -> Instruction | None:
        """If `rewritable`: the instruction in the cells at `m.pc`, or None if it is not of that form.

        Its numbers are computed from `m.load`, so that code compiled for one serves all of the form.
        """
        raise NotImplementedError

    def start(self, state: State) -> None:  # noqa: B027
        """Before the first step. Registers and the pc are 0, and memory holds `cells`."""

    def finish(self, state: State) -> None:  # noqa: B027
        """After the program has ended well."""

    def off_code(self, state: State) -> None:
        """The pc is at no instruction. Raise a fault, or return to end the program."""
        raise Fault("the program ran past its last instruction", address=len(self.code) - 1)

    def stack(self, state: State) -> range:
        """The addresses of the cells now on the stack, the top one last."""
        return range(0)

    def call_chain(self, state: State, most: int | None = None) -> Sequence[int]:
        """The addresses of the calls that have not returned, the latest first."""
        return ()

    def depth_after(self, state: State, returns: int) -> tuple[int, int] | None:
        """A register that every call raises, and its value after so many of the present calls return."""
        return None

    def frame_pointers(self, state: State, most: int | None = None) -> Sequence[int]:
        """The frame pointer of each call in `call_chain`, on a machine whose calls make stack frames."""
        return ()

    def push(self, state: State, value: Cell) -> None:
        """For a test of one routine: put an argument on the stack. Raises `Fault` if that cannot be done."""
        raise Fault(f"the {self.isa.title} machine has no stack")

    def call(self, state: State, routine: int) -> int:
        """For a test of one routine: go there as a call does. Gives the address that it will return to."""
        raise Fault(f"the {self.isa.title} machine has no instruction that calls a routine")

    def drawing(self, state: State) -> str | None:
        """What the program has drawn, as SVG."""
        return None

    @property
    def ints(self) -> range:
        """What a cell can hold."""
        return range(-(1 << self.word_bits - 1), 1 << self.word_bits - 1)

    def register_range(self, register: int) -> range:
        """What a register can hold. Compiled code counts on it, and on `ints`."""
        return self.ints

    @cached_property
    def alike_registers(self) -> Sequence[int]:
        """For each register, the first one with the same range."""
        ranges = [self.register_range(number) for number in range(len(self.registers))]
        return [ranges.index(each) for each in ranges]

    @property
    def is_users_own(self) -> bool:
        """Whether its semantics come from a user, and so may never end on placeholders."""
        return not type(self).__module__.startswith("avm.")

    @property
    def marks_stores(self) -> bool:
        """Whether storing an int sets the cell's kind."""
        return self.typed or self.rewritable

    def register_text(self, register: int, value: int) -> str:
        return self.isa.value_text(value)

    def register_named(self, name: str) -> int | None:
        folded = [register.lower() for register in self.registers]
        return folded.index(name.lower()) if name.lower() in folded and name[0] != "_" else None

    @cached_property
    def symbols(self) -> "Sequence[Symbol]":
        return self.program.source_map.symbols if self.program.source_map else ()

    @cached_property
    def symbols_by_name(self) -> "Mapping[str, Symbol]":
        """Where a variable and a code label share a name, the variable."""
        return {s.name: s for s in sorted(self.symbols, key=lambda symbol: symbol.kind == "data")}

    @cached_property
    def code_labels(self) -> Mapping[int, str]:
        return self._labels("code")

    @cached_property
    def data_labels(self) -> Mapping[int, str]:
        return self._labels("data")

    @cached_property
    def arrays(self) -> "Sequence[Symbol]":
        """The data labels that cover several cells, in address order: the first label of each."""
        found = {s.value: s for s in reversed(self.symbols) if s.kind == "data" and s.size > 1}
        return [found[address] for address in sorted(found)]

    def instruction_at(self, address: int) -> Instruction | None:
        """As the program was loaded. `State.instruction_at` has the code as it is now."""
        return self.code[address] if 0 <= address < len(self.code) else None

    def substitute(self, address: int, mnemonic: str) -> str | None:
        """The mnemonic, unless it is that of the instruction which was loaded at the address."""
        loaded = self.instruction_at(address)
        return None if loaded and loaded.row.mnemonic == mnemonic else mnemonic

    def flow_at(self, address: int) -> Flow:
        instruction = self.instruction_at(address)
        return instruction.row.flow if instruction else "halt"

    def disassemble(self, address: int) -> str:
        instruction = self.instruction_at(address)
        return self.isa.text(instruction, address, self.code_labels, self.data_labels) if instruction else ""

    def _labels(self, kind: "SymbolKind") -> dict[int, str]:
        return {symbol.value: symbol.name for symbol in reversed(self.symbols) if symbol.kind == kind}
