"""A session as the page shows it. Values go as text, since JavaScript's numbers hold only 53 bits."""

import re
from collections.abc import Collection
from itertools import chain, islice

from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.places import PC, Change, Place, place_named, place_text, value_text, worth_showing
from avm.debugger import DebugError, Debugger, LastChange, views
from avm.debugger.expressions import parse
from avm.debugger.values import word_size
from avm.debugger.views.call_stack import CallStack
from avm.debugger.views.positions import origin_at
from bridge import Json
from bridge.job import Job
from bridge.session import ENDINGS, Session
from common.diagnostics import Diagnostic
from common.origin import Origin

PAGE = 64  # cells
SMALL_MEMORY = 256  # so many cells are shown all at once

_CELLS_OF_A_LABEL, _MOST_LABELLED = 32, 256
_MOST_FRAMES, _CELLS_OF_A_FRAME = 24, 24
_MANY_REGISTERS = 16
_WIDEST_PADDED = 16  # bits
_WATCH_CHARACTERS = 50_000
_AHEAD_CHARACTERS = 200
_LIVE_DRAWING_BYTES = 1 << 20
_FORMS = {"decimal": "d", "hex": "x", "binary": "t"}


class Slots:
    """For one look at a run. `form` is a letter of `views.formatted`, or empty for the machine's own way."""

    def __init__(
        self, debugger: Debugger, form: str, changed: Collection[Place] = (), fetched: range = range(0)
    ) -> None:
        self._debugger, self._state, self._machine = debugger, debugger.state, debugger.machine
        self._form, self._changed, self._fetched = form, changed, fetched

    def address_text(self, address: int) -> str:
        if self._form == "d":
            return str(address)  # unlike a word, it has no sign
        return self._formatted(address, self._form) if self._form else self._machine.isa.address_text(address)

    def value_text(self, place: Place, value: Cell | None) -> str:
        """A value with a name of its own, such as a condition, keeps that in every form."""
        text = value_text(self._state, place, value)
        if self._form and isinstance(value, int) and text == self._machine.isa.value_text(value):
            return self._formatted(value, self._form)
        return text

    def word_text(self, word: int) -> str:
        return self._formatted(word, self._form) if self._form else self._machine.isa.word_text(word)

    def registers(self, spare: Collection[int]) -> list[Json]:
        machine, text = self._machine, self.address_text(self._state.pc)
        counter = self._fields(views.Slot(PC, machine.pc_name, "int", None, text))
        used = (slot for slot in views.registers(self._state) if slot.value or slot.place.number not in spare)
        return [counter, *map(self._fields, used)]

    def memory(self, wanted: str) -> Json:
        machine, state = self._machine, self._state
        shown: Json = {"isWhole": False, "problem": None, "earlier": None, "later": "0", "cells": []}
        if not wanted and _is_small(machine):
            cells = views.memory(state, 0, machine.memory_size)
            return shown | {"isWhole": True, "cells": list(map(self._fields, cells))}
        if not wanted:
            return shown | {"cells": [self._fields(self._cell(address)) for address in self._overview()]}
        try:
            start = self._debugger.address(wanted)
        except DebugError as error:
            return shown | {"problem": f"That is no address: {error}."}
        text = machine.isa.address_text
        if not 0 <= start < machine.memory_size:
            return shown | {"problem": f"Address {start} is not among the {machine.memory_size:,} cells."}
        return shown | {
            "cells": list(map(self._fields, views.memory(state, start, PAGE))),
            "earlier": text(max(0, start - PAGE)) if start else "",
            "later": text(start + PAGE) if start + PAGE < machine.memory_size else None,
        }

    def stack(self, job: Job, hurried: bool) -> Json:
        """Finding the frames takes a walk through the whole stack, which a run at full speed is spared."""
        state, machine = self._state, self._machine
        calls = None if hurried else CallStack(state)
        count = len(calls) if calls else 0
        frames = [calls.frame(n, _CELLS_OF_A_FRAME) for n in range(min(count, _MOST_FRAMES))] if calls else []
        has_cells = bool(frames) and frames[0].fp is not None
        if count == 1 and not frames[0].cells:
            frames = []  # the main program alone is not worth a heading

        def frame_cell(cell: views.FrameCell, frame: views.Frame) -> Json:
            returns_to = frame.returns_to if cell.note.startswith("return address") else None
            spot = returns_to and job.spot(origin_at(machine, returns_to.address))
            return self._fields(cell.slot) | {"offset": cell.offset, "note": cell.note, "returnsTo": spot}

        bare = [] if has_cells else views.stack(state, PAGE)
        return {
            "depth": len(machine.stack(state)),
            "frames": [
                {
                    "number": frame.number,
                    "routine": frame.routine,
                    "at": job.spot(origin_at(machine, frame.position.address)),
                    "cells": [frame_cell(cell, frame) for cell in frame.cells],
                    "size": frame.size,
                }
                for frame in frames
            ],
            "framesLeftOut": max(0, count - _MOST_FRAMES),
            "cells": [self._fields(slot) | {"offset": "", "note": "", "returnsTo": None} for slot in bare],
        }

    def inspect(self, text: str) -> Json:
        """Raises `DebugError`."""
        state, machine = self._state, self._machine
        expression = parse(machine, text)
        value, place = expression.value(state), expression.place(state) if expression.place else None
        name = place_text(machine, place) if place else text.removeprefix("$")
        if place and place_named(machine, name) != place:
            name = text  # a label has taken the register's name
        is_number = isinstance(value, int) and place != ("register", machine.condition)
        forms = [
            (form, self._formatted(int(value or 0), letter)) for form, letter in _FORMS.items() if is_number
        ]
        return {
            "name": name,
            "text": self._debugger.evaluate(text),
            "forms": forms,
            "canWatch": place is not None,
            "canFollow": is_number
            and (place.space == "register" if place else machine.rewritable)
            and machine.memory_size > 0,
        }

    def _overview(self) -> list[int]:
        """The first cells of each label, and wherever else the last change was, unless the stack shows it."""
        machine = self._machine
        arrays = (
            range(symbol.value, symbol.value + min(max(symbol.size, 1), _CELLS_OF_A_LABEL))
            for symbol in machine.symbols
            if symbol.kind == "data"
        )
        addresses = set(islice(chain.from_iterable(arrays), _MOST_LABELLED))
        written = (place.number for place in self._changed if place.space == "cell")
        addresses.update(address for address in written if address not in machine.stack(self._state)[-PAGE:])
        return sorted(address for address in addresses if 0 <= address < machine.memory_size)

    def _cell(self, address: int) -> views.Slot:
        return views.slot(self._state, Place("cell", address))

    def _fields(self, slot: views.Slot) -> Json:
        machine, place, is_cell = self._machine, slot.place, slot.place.space == "cell"
        is_code = is_cell and machine.rewritable and self._may_run(place.number)
        name = machine.code_labels.get(place.number, slot.name) if is_code else slot.name
        return {
            "target": f"[{place.number}]" if is_cell else f"${name}",
            "address": machine.isa.address_text(place.number) if is_cell else "",
            "name": name,
            "kind": slot.kind,
            "text": self.value_text(place, slot.value) if isinstance(slot.value, int) else slot.text,
            "instruction": self._state.disassemble(place.number) if is_code else "",
            "changed": place in self._changed,
            "fetched": is_cell and place.number in self._fetched,
        }

    def _may_run(self, address: int) -> bool:
        """Nearly any number reads as some instruction, so data is not shown as one."""
        runs = self._debugger.tally.runs
        has_run = address < len(runs) and runs[address] > 0
        return has_run or address in self._fetched or self._machine.instruction_at(address) is not None

    def _formatted(self, value: int, form: str) -> str:
        """The bits of a short word are all shown, so that its fields line up."""
        text, bits = views.formatted(self._machine, value, form), word_size(self._machine).bit_length() - 1
        return text.zfill(bits) if form == "t" and bits <= _WIDEST_PADDED else text


def _spare_registers(machine: Machine) -> set[int]:
    """The numbered registers that the source never names, if there are more than the page has room for."""
    source_map = machine.program.source_map
    if len(machine.registers) <= _MANY_REGISTERS or not source_map:
        return set()
    words = set(re.findall(r"\w+", "\n".join(chain.from_iterable(source_map.files.values()))))
    numbered = {number for number, name in enumerate(machine.registers) if name[-1].isdigit()}
    return numbered.difference(map(machine.register_named, words))


def _is_small(machine: Machine) -> bool:
    """A memory whose size follows the program's data is better shown by its labels."""
    follows_program = machine.typed or {"stack", "memory"}.intersection(machine.takes)
    return 0 < machine.memory_size <= SMALL_MEMORY and not follows_program


class Panels:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.memory_at = ""  # an expression for an address; without one, the labelled cells are shown
        self.form = ""
        self._device_shown: object = self
        machine, source_map = session.machine, session.machine.program.source_map
        self._spare_registers = _spare_registers(machine)
        self._has_stack = "stack" in machine.takes or any(row.flow == "call" for row in machine.isa.rows)
        paths = session.stops.paths.items() if source_map else ()
        self._starts = {file or "": source_map.starts(path) for file, path in paths if source_map}

    def view(self) -> Json:
        session, debugger, job = self.session, self.session.debugger, self.session.job
        state, statistics = debugger.state, session.statistics
        error = session.event.error if session.status in ENDINGS else None
        hurried = session.status == "running" and not session.slowly
        # Finding the last change may replay some steps, which costs time and would undo a read's prompt.
        last = None if hurried or session.status == "input" else debugger.last_change
        instruction = None if hurried or session.status == "halted" else state.instruction_at(state.pc)
        size = instruction.row.size if instruction and session.machine.rewritable else 0
        changed = {change.place for change in worth_showing(session.machine, last.changes)} if last else set()
        slots = Slots(debugger, self.form, changed, range(state.pc, state.pc + size))
        return {
            "status": session.status,
            "steps": state.steps,
            "nativeSteps": debugger.run.tiers.native_steps,
            "hurried": hurried,
            **self._lines(error),
            "fetch": self._fetch(slots) if instruction else None,
            "messages": job.listed(*state.warnings, *self._unanswered(), *([error] if error else [])),
            "stopProblems": job.listed(*session.stops.problems),
            "watchpoints": session.stops.watched(),
            "fired": self._fired(slots),
            "size": statistics.size._asdict(),
            "registers": slots.registers(self._spare_registers),
            "lastChange": last and self._last_change(last, slots),
            "memory": slots.memory(self.memory_at.strip()),
            "stack": slots.stack(job, hurried) if self._has_stack else None,
            "console": session.transcript.update(),
            "prompt": debugger.console.prompt if session.status == "input" else None,
            "typedAhead": "".join(typed.text for typed in session.transcript.typed_ahead)[:_AHEAD_CHARACTERS],
            "typedBefore": session.transcript.typed_before,
            "watch": session.watch.filled_in(debugger, session.switches)[:_WATCH_CHARACTERS],
            "statistics": session.totals.view(statistics),
            "counts": self._counts() if state.steps else None,
            **self._drawing_if_new(hurried),
        }

    def _lines(self, error: Diagnostic | None) -> Json:
        """A fault may be blamed on another line than the next, such as the jump that left the code."""
        job, position = self.session.job, self.session.debugger.position
        source_map = self.session.machine.program.source_map
        lines = source_map.lines_at(position.address) if source_map else []
        own, via = lines[0] if lines else None, lines[1:]
        if error and error.line and (own is None or own[:2] != (error.file, error.line)):
            own, via = Origin(error.file, error.line), []
        label = position.label
        if own is None and self.session.debugger.state.instruction_at(position.address):
            label = f"address {self.session.machine.isa.address_text(position.address)}"
        return {"next": job.spot(own, label), "via": list(map(job.spot, via))}

    def _fetch(self, slots: Slots) -> Json:
        state, machine = self.session.debugger.state, self.session.machine
        instruction, isa = state.instruction_at(state.pc), machine.isa
        assert instruction
        if machine.rewritable:
            cells = views.memory(state, state.pc, instruction.row.size)
            words = [slots.value_text(cell.place, cell.value) for cell in cells]
        else:
            words = list(map(slots.word_text, isa.encode(instruction)))
        return {
            "address": slots.address_text(state.pc),
            "words": " ".join(words),
            "instruction": state.disassemble(state.pc),
        }

    def _unanswered(self) -> list[Diagnostic]:
        """A condition that has no value stops the program, and the user must learn why."""
        session = self.session
        hits = session.event.hits
        problems = (f"the condition has no value: {hit.problem}" for hit in hits if hit.problem)
        return [Diagnostic(problem, session.job.name, severity="warning") for problem in problems]

    def _fired(self, slots: Slots) -> list[str]:
        """Going backwards, a watchpoint stops just before its write."""
        session, sentences = self.session, []
        changes = "is about to change" if session.goes_backwards else "has changed"
        for point, change, _ in session.event.hits:
            if change and (text := session.stops.text_of(point)):
                old, new = (slots.value_text(change.place, value) for value in (change.old, change.new))
                name = place_text(session.machine, change.place)
                sentences.append(f"Watchpoint {text}: {name} {changes} from {old} to {new}.")
        return sentences

    def _last_change(self, last: LastChange, slots: Slots) -> Json:
        state, machine = self.session.debugger.state, self.session.machine

        def described(change: Change) -> str:
            old, new = (slots.value_text(change.place, value) for value in (change.old, change.new))
            return f"{place_text(machine, change.place)}: {old} → {new}"

        by = None
        if last.address is not None:
            by = self.session.job.spot(
                origin_at(machine, last.address), views.position(state, last.address).label
            )
        return {"text": ", ".join(map(described, worth_showing(machine, last.changes))), "by": by}

    def _counts(self) -> dict[str, dict[int, int]]:
        """How often each line has been reached: for a macro's line, over all its calls."""
        runs, machine = self.session.debugger.tally.runs, self.session.machine
        return {
            file: {
                line: count
                for line, addresses in starts.items()
                if (count := sum(runs[address] for address in addresses))
                or machine.instruction_at(addresses[0])  # a line of data has a count only if it has run
            }
            for file, starts in self._starts.items()
        }

    def _drawing_if_new(self, hurried: bool) -> Json:
        state = self.session.debugger.state
        if state.device is self._device_shown or (hurried and state.device_bytes > _LIVE_DRAWING_BYTES):
            return {}
        self._device_shown = state.device
        return {"drawing": state.machine.drawing(state)}
