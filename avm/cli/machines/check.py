"""`avm machines --check`: trying a description, with random instructions on every engine."""

import os
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout, suppress
from functools import partial
from io import StringIO
from random import Random
from tempfile import TemporaryDirectory
from typing import cast

from avm.core.machine import Machine, Options
from avm.core.program import Program
from avm.core.state import Limits, Snapshot
from avm.core.streams import Input, Output
from avm.engines.compiler.templates import stays_interpreted
from avm.engines.run import Engine, Run
from avm.engines.tuning import EAGER
from avm.files.assembler_process import asm_command, assemble_bytes, parse_answer
from avm.files.loader import machine_type
from avm.machines.described import DescribedMachine
from avm.machines.described.cpu import Cpu
from avm.machines.described.faults import mistake_behind
from avm.machines.described.outside_state import mistakes_in, outside_state
from common.description.forms import Form, Pseudo
from common.description.instruction_set import DescribedSet
from common.description.loader import message_at
from common.description.object_file import image_of
from common.diagnostics import Diagnostic, Refused, counted, printable
from common.image import Block
from common.isa import Instruction
from common.machines import instruction_set
from common.stops import Stop
from common.text import split_lines

_INSTRUCTIONS_A_FORM = 2
_STATES = 50
_OPERAND_DRAWS = 40
_STEPS = 400
_CELLS_FILLED = 300
_INPUT = "7 -2 0 1 x\n" * 3


def random_instruction(isa: DescribedSet, form: Form, rng: Random) -> Instruction | None:
    """None if the draws keep giving special cases, which other forms stand for."""
    for _ in range(20):
        values = [
            rng.choice(list(slot.names.values())) if slot.names else _value(form.allowed(slot), rng)
            for slot in form.slots
        ]
        found = isa.instruction_in(form.encode(values))
        if found and found.row == form.row:
            return found
    return None


def batches(
    isa: DescribedSet, instructions: Sequence[Instruction], gap: int
) -> Iterator[dict[int, Instruction]]:
    """By address, as many at a time as fit memory, with `gap` empty cells after each."""
    origin = address = isa.description.origin or 0
    placed: dict[int, Instruction] = {}
    for instruction in instructions:
        if placed and address + instruction.row.size + gap > isa.description.code_cells:
            yield placed
            placed, address = {}, origin
        if address + instruction.row.size <= isa.description.code_cells:
            placed[address] = instruction
            address += instruction.row.size + gap
    if placed:
        yield placed


class Trial:
    def __init__(self, semantics: type[DescribedMachine], isa: DescribedSet, rng: Random) -> None:
        self.semantics, self.isa, self.rng = semantics, isa, rng
        self.description = isa.description
        self.engines: list[Engine] = ["interp", "native"]
        self.outside = outside_state(self.description)
        self._slow: dict[Form, str] = {}

    def mistakes(self) -> list[Diagnostic]:
        forms = self.description.forms * _INSTRUCTIONS_A_FORM
        drawn = (random_instruction(self.isa, form, self.rng) for form in forms)
        # Nothing provokes as many mistakes as operands that are 0.
        zeros = (
            self.isa.instruction_in(form.encode([0] * len(form.slots))) for form in self.description.forms
        )
        instructions = list(dict.fromkeys(filter(None, (*drawn, *zeros))))
        # Those that use outside state differ from run to run, so no jump from the others may reach them.
        apart = [each for each in instructions if self.isa.forms[each.row].behaviour in self.outside]
        groups = [each for each in instructions if each not in apart], apart
        with redirect_stdout(StringIO()):
            return [
                mistake
                for group in groups
                for placed in batches(self.isa, group, gap=1)
                for mistake in self._try(placed, is_repeatable=group is not apart)
            ]

    def interpreted(self) -> list[tuple[str, str]]:
        """After `mistakes`: each instruction or device that the compiler leaves alone, and why."""
        devices = [function for _, function, _ in (*self.description.readers, *self.description.writers)]
        slow = [(str(form), self._slow[form]) for form in self.description.forms if form in self._slow]
        return slow + [(f"the device {f.__name__}", self.outside[f]) for f in devices if f in self.outside]

    def engines_text(self) -> str:
        return (
            "every engine"
            if "native" in self.engines
            else "the interpreter; the native engine cannot run here"
        )

    def _try(self, placed: dict[int, Instruction], is_repeatable: bool) -> Iterator[Diagnostic]:
        blocks = [(Block(True, range(at, at + i.row.size)), self.isa.encode(i)) for at, i in placed.items()]
        image = image_of(self.description, blocks, next(iter(placed)))
        program = Program(self.description.name, self.semantics, image, self.isa.decode(image), lambda: None)
        exact, *others = self._runs(program)
        has_plain_devices = not any(device[1] in self.outside for device in self.description.readers)
        self._fill_memory(exact)
        start = exact.state.snapshot()
        yield from self._try_devices(exact, start)
        for address, instruction in placed.items():
            form = self.isa.forms[instruction.row]
            why = self.outside.get(form.behaviour) or self._obstacle(exact.machine, form)
            if why and why != "it halts" and form.row.flow != "halt":  # the speed of that does not matter
                self._slow.setdefault(form, why)
            for _ in range(_STATES):
                before = self._random_state(exact, start, address)
                while exact.state.steps < _STEPS and exact.advance(1) == "running":
                    pass  # single steps are the evaluator's
                if mistake := mistake_behind(exact.stop):
                    yield mistake
                    break
                if (
                    is_repeatable
                    and has_plain_devices
                    and not all(_agrees(run, before, exact) for run in others)
                ):
                    message = f"the engines disagree after {self.isa.text(instruction, address, {}, {})}"
                    yield message_at(
                        form.file, form.line, message, "keep all that changes in registers and cells"
                    )
                    break

    def _try_devices(self, run: Run, start: Snapshot) -> Iterator[Diagnostic]:
        """Random addresses would hardly ever reach them."""
        machine, value = cast(DescribedMachine, run.machine), _value(self.description.words.values, self.rng)
        loads = [partial(_load, covered[-1]) for covered, *_ in self.description.readers]
        stores = [partial(_store, covered[-1], value) for covered, *_ in self.description.writers]
        for work in (*loads, *stores):
            run.state.restore(start)
            try:
                machine.between_steps(run.state, work)
            except Stop as stop:
                yield from filter(None, [mistake_behind(stop)])

    def _obstacle(self, machine: Machine, form: Form) -> str | None:
        """Some operands make any instruction a fault, so it must stay interpreted whatever they are."""
        why = None
        for _ in range(_OPERAND_DRAWS):
            instruction = random_instruction(self.isa, form, self.rng)
            if instruction and not (why := stays_interpreted(machine, instruction)):
                break
        return why

    def _runs(self, program: Program) -> list[Run]:
        def run(engine: Engine) -> Run:
            return Run(
                self.semantics(program, Options()), Limits(), Input(_INPUT), Output(len), engine, EAGER
            )

        runs = [run("interp"), run("interp")]
        try:
            return [*runs, run("native")]
        except Refused:
            self.engines = ["interp"]
            return runs

    def _fill_memory(self, run: Run) -> None:
        """Not the cell after an instruction, nor any where every cell would run: trials must end soon."""
        machine = run.machine
        if not (machine.rewritable and self.description.past_end == "run"):
            for address in range(min(self.description.cells, _CELLS_FILLED)):
                if not machine.rewritable or address > len(machine.program.image.code):
                    run.state.memory.ints[address] = _value(self.description.words.values, self.rng)

    def _random_state(self, run: Run, start: Snapshot, address: int) -> Snapshot:
        machine, state = run.machine, run.state
        state.restore(start)
        state.pc = address
        stack = self.description.the_stack
        with suppress(Stop):
            for _ in range(self.rng.randrange(4) if stack else 0):
                machine.push(state, _value(range(4), self.rng))
        for number, register in enumerate(self.description.registers):
            if not register.is_constant and not (stack and stack.pointer == number):
                state.memory.registers[number] = _value(machine.register_range(number), self.rng)
        return state.snapshot(start)


def _load(address: int, m: Cpu) -> None:
    m.memory[address]


def _store(address: int, value: int, m: Cpu) -> None:
    m.memory[address] = value


def _agrees(run: Run, before: Snapshot, exact: Run) -> bool:
    run.state.restore(before)
    run.advance(_STEPS)
    return _outcome(run) == _outcome(exact)


def _outcome(run: Run) -> object:
    state, memory = run.state, run.state.memory
    ending = run.status, str(run.stop), state.steps, state.pc, state.output.size
    return ending, memory.registers.tobytes(), memory.ints[: run.machine.memory_size].tobytes()


def _value(allowed: range, rng: Random) -> int:
    """Mistakes hide at the edges."""
    anywhere = rng.randrange(allowed.start, allowed.stop, allowed.step)
    wanted = rng.choice(
        (0, allowed.step, -allowed.step, rng.randrange(8), allowed[0], allowed[-1], anywhere, anywhere)
    )
    return wanted if wanted in allowed else anywhere


_TEXTS_A_FORM = 12
_PSEUDO_VALUES = ("check_", "0", "1", "4")  # the first is the label of its own line


def check_description(machine: str) -> str:
    """Gives the report. Raises `Refused` with the mistakes."""
    isa, semantics = instruction_set(machine), machine_type(machine)
    if not isinstance(isa, DescribedSet) or not issubclass(semantics, DescribedMachine):
        return (
            f"{isa.name}: this machine's instruction set is written by hand, so there is nothing to check\n"
        )
    description, rng = isa.description, Random(0)
    trial = Trial(semantics, isa, rng)
    mistakes = [*mistakes_in(description), *_through_text(machine, isa, rng), *trial.mistakes()]
    if description.example:
        example = assemble_bytes(
            description.starter().encode(), f"{description.file} (example)", machine, False
        )
        mistakes += example.diagnostics if example.text is None else ()
    if mistakes:
        first_at_each_line = {(each.file, each.line): each for each in reversed(mistakes)}
        raise Refused(*sorted(first_at_each_line.values(), key=lambda each: (each.file, each.line or 0)))
    lines = [
        f"{isa.name}: no mistakes found in {counted(len(description.forms), 'instruction')}",
        "random instructions went to text and back, and gave the same results on " + trial.engines_text(),
    ]
    if slow := trial.interpreted():
        lines += ["these run correctly, but stay interpreted:", *(f"  {form}: {why}" for form, why in slow)]
    return "".join(printable(line) + "\n" for line in lines)


def _through_text(machine: str, isa: DescribedSet, rng: Random) -> Iterator[Diagnostic]:
    """Each instruction's text must assemble to the same words. Each pseudo-instruction must assemble."""
    description = isa.description
    programs = [placed for form in description.forms for placed in _programs_of(isa, form, rng)]
    texts = [[isa.text(instruction, at, {}, {}) for at, instruction in placed.items()] for placed in programs]
    spelt = (form for forms in description.spellings.values() for form in forms)
    pseudos = [form for form in dict.fromkeys(spelt) if isinstance(form, Pseudo)]
    texts += [[_pseudo_text(pseudo, value)] for pseudo in pseudos for value in _PSEUDO_VALUES]
    results = _assembled(machine, isa, texts)
    for placed, lines, (words, errors) in zip(programs, texts, results, strict=False):
        for index, (address, instruction) in enumerate(placed.items()):
            form, text = isa.forms[instruction.row], lines[index]
            if index in errors:
                yield _at(form, f"its own text, {text}, does not assemble: {errors[index]}")
            elif words and (found := isa.instruction_in(words[address:])) != instruction:
                yield from _shadowed(form, found and isa.forms[found.row], text)
                if not found or found.row.size != form.row.size:
                    break  # the lines after it have moved
    for index, pseudo in enumerate(pseudos):
        first = len(programs) + index * len(_PSEUDO_VALUES)
        tries = [errors for _, errors in results[first : first + len(_PSEUDO_VALUES)]]
        if all(tries):  # one value may well be out of range
            yield _at(pseudo, f"{pseudo} does not assemble: {next(iter(tries[0].values()))}")


def _programs_of(isa: DescribedSet, form: Form, rng: Random) -> Iterator[dict[int, Instruction]]:
    """A line that becomes a shorter form moves those after it, so one that names a distance stands alone."""
    drawn = list(
        dict.fromkeys(filter(None, (random_instruction(isa, form, rng) for _ in range(_TEXTS_A_FORM))))
    )
    is_relative = any(slot.kind == "relative" for slot in form.slots)
    for group in [[each] for each in drawn] if is_relative else [drawn]:
        yield from batches(isa, group, gap=0)


def _pseudo_text(pseudo: Pseudo, value: str) -> str:
    operands = [list(slot.names)[-1] if slot.names else value for slot in pseudo.slots]
    return f"check_: {pseudo.template.mnemonic} {pseudo.template.filled(operands)}"


def _shadowed(form: Form, other: Form | None, text: str) -> Iterator[Diagnostic]:
    """A short and a long form may share a text, as long as some numbers need the long one."""
    if other is None or other is form:
        yield _at(form, f"{text} does not assemble to the words that it came from")
        return
    pairs = zip(form.slots, other.slots, strict=False)
    ranges = [(form.allowed(ours), other.allowed(theirs)) for ours, theirs in pairs if not ours.names]
    if all(ours[0] in theirs and ours[-1] in theirs for ours, theirs in ranges):
        message = f"no source can give this form: {text} is assembled as {other}, of line {other.line}"
        yield _at(form, message, "give the two forms operands that can be told apart")


def _assembled(
    machine: str, isa: DescribedSet, programs: Sequence[Sequence[str]]
) -> list[tuple[Sequence[int], dict[int, str]]]:
    """For each program: its code from address 0, and the errors by the index of their line."""
    description = isa.description
    head = [f"{description.directive_for('origin')} 0"] if description.origin is None else []
    with TemporaryDirectory() as folder:
        files = [os.path.join(folder, f"{number}.asm") for number in range(len(programs))]
        for file, lines in zip(files, programs, strict=True):
            with open(file, "w", encoding="utf-8") as opened:
                opened.write("\n".join([*head, *lines, ""]))
        done = subprocess.run(asm_command(files, machine, False), capture_output=True, check=False)
    answers = list(map(parse_answer, done.stdout.splitlines()))
    if len(answers) != len(programs):
        raise Refused(Diagnostic(f"the assembler stopped with exit code {done.returncode}", description.file))
    return [
        (
            isa.read(split_lines(answer.text), "").code if answer.text else (),
            {(d.line or 1) - 1 - len(head): d.message for d in answer.diagnostics if d.severity == "error"},
        )
        for answer in answers
    ]


def _at(form: Form | Pseudo, message: str, help: str | None = None) -> Diagnostic:
    return message_at(form.file, form.line, message, help)
