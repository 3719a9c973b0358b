"""What a described machine says when a run goes astray."""

from collections.abc import Callable

from attrs import evolve

from avm.core.state import State
from common.description import Description
from common.description.mistakes import unknown_attribute
from common.diagnostics import Diagnostic, Refused
from common.isa import InstructionSet
from common.stops import Fault, Stop


def in_description(description: Description, cpu: type, error: BaseException) -> Fault:
    """For an exception in one of the description's functions. `mistake_behind` gives it at its own line."""
    from common.description.loader import message_at, message_for

    if isinstance(error, AttributeError) and str(error).startswith(f"'{cpu.__name__}' object has no attr"):
        error = unknown_attribute(str(error).split("'")[3], dir(cpu)).with_traceback(error.__traceback__)
    mistake = message_for(error, description.file)
    if not mistake.line:
        mistake = message_at(description.file, description.line, mistake.message, mistake.help)
    if isinstance(error, ZeroDivisionError):
        help = "m.quotient and m.remainder make this a fault of the program"
        mistake = evolve(mistake, help=help)
    where = f"{mistake.file}:{mistake.line}"
    fault = Fault(f"the machine's description failed at {where}: {mistake.message}", mistake.help)
    fault.__cause__ = Refused(mistake)
    return fault


def mistake_behind(stop: Stop | None) -> Diagnostic | None:
    cause = stop.__cause__ if stop else None
    return cause.diagnostics[0] if isinstance(cause, Refused) else None


def outside_code(isa: InstructionSet, target: int, cells: int) -> Fault:
    text = isa.address_text
    return Fault(f"a jump to {text(target)}, outside the addresses {text(0)} to {text(cells - 1)}")


def off_code(state: State, holds_word: Callable[[int], bool], lost_by: int) -> Fault:
    """The pc is at no instruction. `lost_by` is the latest jump to an empty cell, or -1."""
    machine, pc = state.machine, state.pc
    where, missing = machine.isa.address_text(pc), _missing_halt(machine.isa)
    if holds_word(pc) and machine.rewritable:
        word = machine.isa.word_text(state.memory.ints[pc])
        return Fault(f"the word {word} at address {where} is no instruction", f"if it is data, {missing}")
    if holds_word(pc):
        return Fault(f"address {where} is in the middle of an instruction")
    if not holds_word(pc - 1) and lost_by >= 0:
        help = f"check the address that it goes to; if the program is done, {missing}"
        return Fault(f"this goes to address {where}, where nothing was loaded or stored", help, lost_by)
    if not state.steps:
        return Fault(f"the program starts at address {where}, but has no instruction there")
    message = f"the program ran past its end, into address {where}, where nothing was loaded or stored"
    sizes = sorted({row.size for row in machine.isa.rows})
    last = [
        pc - size for size in sizes if (found := machine.instruction_at(pc - size)) and found.row.size == size
    ]
    return Fault(message, missing, last[0] if last else pc - 1)


def warn_of_data(state: State) -> None:
    if any(state.pc in block.addresses for block in state.program.image.blocks if not block.is_code):
        state.warn("the program ran into this data, and takes it for code", _missing_halt(state.machine.isa))


def _missing_halt(isa: InstructionSet) -> str:
    halts = [row for row in isa.rows if row.flow == "halt" or row.mnemonic.upper() in ("HALT", "HLT", "STOP")]
    return f"is a {halts[0].mnemonic} missing?" if halts else "is the instruction missing that should end it?"
