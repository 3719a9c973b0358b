"""Templates: recordings of instructions, each of which serves as many instructions as it can.

`iadd 3, r1` and `iadd -7, r5` share a template, and differ in the numbers that they fill into its fields.
Both the native interpreter's handlers and all compiled code are made from templates.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple

from avm.core.machine import Machine
from avm.core.ops import UNSET, Value
from avm.core.probe import Probe
from avm.engines.compiler.ir import Node
from avm.engines.compiler.operands import Binder
from avm.engines.compiler.outcomes import ends, nodes
from avm.engines.compiler.probes import run_probed
from avm.engines.compiler.recorder import NARROW, Recorder
from common.isa import Instruction, Operand

MOST_FIELD_WORDS = 6  # of 32 bits: what the native interpreter has room for

_MOST_OF_A_FORM = 32


class Template:
    def __init__(self, recorder: Recorder, binder: Binder, size: int) -> None:
        self.outcomes = recorder.outcomes()
        self.obstacle = recorder.obstacle
        self.address = recorder.pc if isinstance(recorder.pc, int) else None  # if it serves only one
        self.size = size
        self.ends = list(ends(self.outcomes))
        self.jumps = any(end.target is not None for end in self.ends)
        used = nodes(self.outcomes) if self.ends else set()
        self.fields = [node for node in recorder.fields if node in used]
        self.is_wide = [node.high > NARROW.stop for node in self.fields]
        self.has_routine = any(node.op == "routine" for node in used)
        self.reads = {node.arguments[0] for node in used if node.op == "get"}
        self.bind = binder.function([recorder.fields[node] for node in self.fields])
        self.is_usable = (
            not recorder.wants_real_numbers and len(self.fields) + sum(self.is_wide) <= MOST_FIELD_WORDS
        )
        self.is_loose = recorder.is_loose and bool(self.fields)  # real numbers might save it some checks


class Decoded(NamedTuple):
    template: Template
    fields: Sequence[int]
    instruction: Instruction

    def filled(self, value: Value) -> Value:
        """The number that this instruction has for a field. Any other value stays as it is."""
        is_field = type(value) is Node and value.op == "field"
        return self.fields[self.template.fields.index(value)] if is_field else value


class Templates:
    """Those of one program, for one probe."""

    def __init__(self, machine: Machine, probe: Probe) -> None:
        self.machine = machine
        self.count = 0
        self._probe = probe
        self._known: dict[Hashable, list[Template]] = {}

    def find(
        self, instruction: Instruction, address: int, may_record: bool, is_tight: bool = False
    ) -> Decoded | None:
        """The most general template that is good enough, and for `is_tight` one that is not loose."""
        row, operands = instruction
        values = [value for _, value in operands]
        for generality in (2, 1, 0):
            key = (
                (row, *[mode for mode, _ in operands])
                if generality == 2
                else (instruction, generality or -address)
            )
            known = self._known.setdefault((generality, key), [])
            for template in known:
                if (fields := template.bind(address, *values)) is not None:
                    break
            else:
                if generality and len(known) >= _MOST_OF_A_FORM:
                    continue
                if not may_record:
                    return None
                known.append(template := self.record(instruction, address, generality))
                fields = template.bind(address, *values)
            if not generality or (template.is_usable and not (is_tight and template.is_loose)):
                return Decoded(template, fields or (), instruction)
        raise AssertionError

    def record(
        self, instruction: Instruction, address: int, generality: int = 0, probe: Probe | None = None
    ) -> Template:
        """At a generality of 1 it may serve other addresses, and at 2 other operands too."""
        row, operands = instruction
        binder = Binder(address, [value for _, value in operands])
        if generality == 2:
            fixed: list[Value] = binder.operands
            instruction = Instruction(row, tuple(map(Operand, (mode for mode, _ in operands), fixed)))
        semantics = partial(_execute, instruction)
        return self._record(binder, binder.pc if generality else address, semantics, row.size, probe)

    def record_rewritten(self, forms: Sequence[Hashable], address: int, size: int, probe: Probe) -> Template:
        """For a cell that keeps changing. This reads it as data, and does whatever it then says."""
        return self._record(
            Binder(address, ()), address, partial(_decode_and_execute, forms, size), size, probe
        )

    def _record(
        self, binder: Binder, pc: Value, semantics: Callable[[Recorder], str], size: int, probe: Probe | None
    ) -> Template:
        self.count += 1
        recorder = Recorder(self.machine, binder, pc, partial(run_probed, probe or self._probe, semantics))
        return Template(recorder, binder, size)


def stays_interpreted(machine: Machine, instruction: Instruction) -> str | None:
    """Why this instruction is always left to the evaluator, or None if it is not."""
    template = Templates(machine, Probe()).record(instruction, 0)
    return None if template.ends else template.obstacle


def _execute(instruction: Instruction, m: Recorder) -> str:
    m.machine.execute(m, instruction)
    return instruction.row.mnemonic


def _decode_and_execute(forms: Sequence[Hashable], size: int, m: Recorder) -> str:
    m.rarely(m.kind_at(m.pc) == UNSET)
    instruction = next(filter(None, (m.machine.match(m, form) for form in forms)), None)
    m.rarely(instruction is None or instruction.row.size != size)
    assert instruction
    return _execute(instruction, m)
