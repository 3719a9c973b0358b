"""The instructions that a case forbids: found in the program, or caught as they run."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, cast

from avm.core.machine import Machine
from avm.core.ops import Ops
from avm.core.stops import Fault
from common.description.forms import Form
from common.description.instruction_set import DescribedSet
from common.diagnostics import Diagnostic
from common.isa import Instruction, InstructionSet


class Forbidden(Fault):
    """The program came to an instruction that its case forbids."""


def first_forbidden(machine: Machine, forbid: Sequence[str]) -> Diagnostic | None:
    program, mnemonics = machine.program, _mnemonics(machine, forbid)
    for address, instruction in enumerate(program.instructions if forbid else ()):
        # Where code lies in memory, a number may look like an instruction. Only the map tells them apart.
        is_forbidden = instruction and instruction.row.mnemonic in mnemonics
        if instruction and is_forbidden and (not machine.rewritable or program.line_at(address)):
            return program.message_at(address, _message(instruction))
    return None


def guarded(machine: Machine, forbid: Sequence[str]) -> Machine:
    """One on which these instructions fault, for a program that can write them into its own code."""
    mnemonics = _mnemonics(machine, forbid)
    if not (mnemonics and machine.rewritable):
        return machine
    if mnemonics not in machine.compiled:
        unguarded: Any = type(machine)

        def execute(self: Machine, m: Ops, instruction: Instruction) -> None:
            if instruction.row.mnemonic in mnemonics:
                raise Forbidden(_message(instruction), "solve the exercise without it")
            unguarded.execute(self, m, instruction)

        guard = type(unguarded.__name__, (unguarded,), {"execute": execute})
        machine.compiled[mnemonics] = guard(machine.program, machine.options)
    return cast(Machine, machine.compiled[mnemonics])


def _mnemonics(machine: Machine, forbid: Sequence[str]) -> frozenset[str]:
    return frozenset(each for word in forbid for each in mnemonics_by_word(machine.isa).get(word.lower(), ()))


def _message(instruction: Instruction) -> str:
    return f"{instruction.row.mnemonic} is forbidden"


@cache
def mnemonics_by_word(isa: InstructionSet) -> dict[str, set[str]]:
    """The words are in lower case, and include a description's other spellings."""
    found = {row.mnemonic.lower(): {row.mnemonic} for row in isa.rows}
    if isinstance(isa, DescribedSet):
        for word, spellings in isa.description.spellings.items():
            for form in (each for each in spellings if isinstance(each, Form)):
                covered = _covered(word, form, isa.description.forms)
                found.setdefault(word.lower(), set()).update(each.row.mnemonic for each in covered)
    return found


def _covered(word: str, form: Form, forms: Sequence[Form]) -> Iterator[Form]:
    """On the LC-3, BR covers BRz and TRAP covers OUT. RET and HALT stand apart, as programs need them."""
    yield form
    family = [other for other in forms if other.behaviour is form.behaviour and other.constants]
    if all(other.row.mnemonic.startswith(word) for other in family):
        yield from family
    for other in forms:
        is_an_end = other.row.flow in ("return", "halt") or other.row.mnemonic.lower() == "halt"
        is_special_case = other.encoding.fixed_digits > form.encoding.fixed_digits
        if is_special_case and other.encoding.overlaps(form.encoding) and not is_an_end:
            yield other
