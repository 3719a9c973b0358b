"""The page's breakpoints and watchpoints, kept in step with the debugger's."""

import re

from avm.core.places import Place, place_named, place_text
from avm.debugger import Breakpoint, DebugError, Debugger
from avm.debugger.expressions import parse
from bridge import Json
from bridge.job import Job
from common.diagnostics import Diagnostic, excerpt


class Stops:
    def __init__(self, debugger: Debugger, job: Job) -> None:
        self.problems: list[Diagnostic] = []
        self._debugger, self._job = debugger, job
        self._watchpoints: dict[str, Breakpoint] = {}  # by the text that the user gave
        source_map = debugger.machine.program.source_map
        paths = [*source_map.files, *source_map.loc_files] if source_map else []
        self.paths = {job.file_of(path): path for path in reversed(paths)}  # by the page's name for a file

    def adjust(self, breakpoints: list[Json], watchpoints: list[Json]) -> None:
        self.problems = []
        lines = {
            (self.paths[point["file"]], point["line"]): self._usable_condition(point)
            for point in breakpoints
            if point["file"] in self.paths
        }
        self._debugger.breakpoints.set_lines(lines)
        for text in self._watchpoints.keys() - {point["text"] for point in watchpoints}:
            self._debugger.breakpoints.delete(self._watchpoints.pop(text).number)
        for point in watchpoints:
            if point["text"] not in self._watchpoints:
                self._watch(point["text"], point["cell"])

    def text_of(self, watchpoint: Breakpoint) -> str | None:
        """None if it has been deleted."""
        return next((text for text, point in self._watchpoints.items() if point == watchpoint), None)

    def watched(self) -> list[Json]:
        points = self._watchpoints.items()
        return [self._described(text, point.place) for text, point in points if point.place]

    def _described(self, text: str, place: Place) -> Json:
        """`[sp]` names another cell at another time, so the page stores the `cell` that it named at first."""
        machine = self._debugger.machine
        name = place_text(machine, place)
        if place.space == "register":
            return {"text": text, "cell": None, "watches": f"the register {name}"}
        address = machine.isa.address_text(place.number)
        is_fixed = place_named(machine, _parts_of(text)[0]) == place
        cell = name if place_named(machine, name) == place else f"[{place.number}]"
        watches = f"the cell at {address}" if name.startswith("[") else f"{name}, the cell at {address}"
        return {"text": text, "cell": None if is_fixed else cell, "watches": watches}

    def _usable_condition(self, point: Json) -> str | None:
        """A breakpoint whose condition makes no sense always stops, so that the mistake is noticed."""
        condition = point["condition"]
        try:
            return parse(self._debugger.machine, condition).text if condition else None
        except DebugError as error:
            message = f"the condition {excerpt(condition)} cannot be used, so its breakpoint stops every time"
            self._warn(f"{message}: {error}", point["file"], point["line"])
            return None

    def _watch(self, text: str, cell: str | None) -> None:
        name, condition = _parts_of(text)
        debugger = self._debugger
        try:
            place = place_named(debugger.machine, cell or name)
            if place is None or place.space == "constant":
                place = debugger.place(cell or name)
            self._watchpoints[text] = debugger.breakpoints.watch(place, condition)
        except DebugError as error:
            self._warn(f"the watchpoint {excerpt(text)} cannot be used, so it never stops: {error}")

    def _warn(self, message: str, file: str | None = None, line: int | None = None) -> None:
        self.problems.append(Diagnostic(message, self.paths[file], line, severity="warning"))


def _parts_of(watchpoint: str) -> tuple[str, str | None]:
    """`total if total > 5` has a place and a condition."""
    name, *condition = re.split(r"\s+if\s+", watchpoint, maxsplit=1)
    return name, "".join(condition) or None
