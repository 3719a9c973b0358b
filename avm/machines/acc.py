"""What a run adds to ACC's description: the size of words and of memory, and the input."""

from avm.core.machine import Options
from avm.core.ops import Ops, Value
from avm.core.program import Program
from avm.core.state import State
from avm.machines.described import DescribedMachine
from common.description import Bits, Fault
from common.diagnostics import Diagnostic, Refused, excerpt
from common.loader import memory_with_stack
from common.machines.acc import BITS, ISA, NUMBER, acc, classic_help, word_bits, word_range
from common.numbers import parse_decimal
from common.runs import first_outside

DEFAULT_STACK = 1000

_TOS = acc.register_number("TOS")
_PROMPT = "Give number: "


class Acc(DescribedMachine):
    description, isa = acc, ISA
    takes = ("classic", "stack")
    default_file = "-"

    def __init__(self, program: Program, options: Options) -> None:
        self.word = Bits(word_bits(options.classic), signed=True)
        variables, stack = len(program.image.ints), DEFAULT_STACK if options.stack is None else options.stack
        self._stack_area = range(variables, memory_with_stack(variables, stack, program.name))
        super().__init__(program, options)
        self.memory_size = self._stack_area.stop
        self.areas = {"stack": self._stack_area}
        if not options.classic:
            self._refuse_wide_numbers()

    def stack_area(self) -> range:
        return self._stack_area

    def off_code(self, state: State) -> None:
        help = "end every path through the program with STOP"
        last = self.code[-1]
        if last and last.row.mnemonic in ("STOP", "BR"):  # nothing runs on from these
            help = "a jump went to a label after the last instruction: put STOP there"
        raise Fault("the program ran past its last instruction", help, len(self.code) - 1)

    @property
    def ints(self) -> range:
        return self.word.values

    def register_range(self, register: int) -> range:
        return range(-1, len(self._stack_area)) if register == _TOS else self.ints

    def stack(self, state: State) -> range:
        return self._stack_area[: state.memory.registers[_TOS] + 1]

    def read_number(self, m: Ops, allowed: range) -> Value:
        if self.options.classic:
            m.print_text(_PROMPT)
        return m.read_int(self.ints, self._bad_input, "" if self.options.classic else _PROMPT)

    def _bad_input(self, word: str | None) -> Fault:
        if word is None:
            return Fault("READ needs a number, but the input has ended", "give the program more input")
        if (number := parse_decimal(word)) is None:
            help = "the input is whole decimal numbers, separated by blanks or line ends"
            return Fault(f"READ needs a number, but the input has {excerpt(word)}", help)
        message = f"the input {excerpt(word)} does not fit {word_range(self.word.width)}"
        return Fault(message, classic_help(number))

    def _refuse_wide_numbers(self) -> None:
        """An object file does not record --classic, so it may hold numbers that this run has no room for."""
        program, problem = self.program, f"does not fit {word_range(BITS)}: run this program with --classic"
        for address, instruction in enumerate(self.code):
            for mode, value in instruction.operands if instruction else ():
                if mode == NUMBER and value not in self.ints:
                    raise Refused(program.message_at(address, f"{value} {problem}"))
        if (index := first_outside(program.image.ints, self.ints)) is not None:
            line = ISA.line_of(program.image, "ints", index)
            raise Refused(Diagnostic(f"{program.image.ints[index]} {problem}", program.name, line))


MACHINE = Acc
