"""The worker's one entry: a method's name and JSON in, JSON out."""

import json
from collections.abc import Callable

from avm.observers import saved
from bridge import Json, sources
from bridge.panels import Panels
from bridge.session import Session
from common.diagnostics import Refused


class Desk:
    """The loaded program. Each method answers with its new view."""

    _panels: Panels

    def load(self, program: Json, at: str) -> Json:
        self._panels = Panels(Session(program))
        self._panels.memory_at = at
        return self._panels.view()

    def adjust(self, breakpoints: list[int], watch: Json, at: str) -> Json:
        self._panels.session.adjust(breakpoints, watch)
        self._panels.memory_at = at
        return self._panels.view()

    def act(self, action: str) -> Json:
        self._panels.session.act(action)
        return self._panels.view()

    def give(self, text: str, end: bool) -> Json:
        self._panels.session.give(text, end)
        return self._panels.view()

    def keep(self, file: Json | None) -> Json:
        """Compare from now on with a `.sta` file, or else with this run."""
        session = self._panels.session
        isa = session.machine.isa
        session.ledger.kept = saved.from_text(file["text"], file["name"], isa) if file else session.statistics
        return self._panels.view()

    def clear(self) -> Json:
        self._panels.session.ledger.clear(self._panels.session.statistics)
        return self._panels.view()

    def output(self) -> str:
        return self._panels.session.debugger.console.text()


_desk = Desk()
_METHODS: dict[str, Callable[..., object]] = {
    "check": sources.check,
    "format": sources.tidy,
    "decode": sources.text_of,
    "source": sources.source_of,
    "load": _desk.load,
    "adjust": _desk.adjust,
    "act": _desk.act,
    "give": _desk.give,
    "keep": _desk.keep,
    "clear": _desk.clear,
    "output": _desk.output,
}


def answer(method: str, parameters: str) -> str:
    try:
        return json.dumps({"result": _METHODS[method](**json.loads(parameters))})
    except Refused as refusal:
        return json.dumps({"refused": sources.listed(*refusal.diagnostics)})
