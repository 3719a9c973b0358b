"""The worker's one entry: a method's name and JSON in, JSON out."""

import json

from avm.debugger import DebugError
from avm.observers import statistics_file
from bridge import Json
from bridge.job import Job, check, in_ide_terms, source_of, text_of, tidy
from bridge.panels import Panels, Slots
from bridge.session import Session
from common.diagnostics import Diagnostic, Refused, as_fields


class Requests:
    """Its public methods are those of `Methods` in src/protocol.ts."""

    _panels: Panels
    _job: Job | None = None

    def check(self, program: Json) -> Json:
        return check(self._job_for(program))

    def format(self, program: Json, numbered: bool) -> str:
        return tidy(self._job_for(program), numbered)

    decode = staticmethod(text_of)
    source = staticmethod(source_of)

    def load(self, program: Json, controls: Json) -> Json:
        self._panels = Panels(Session(self._job_for(program), program["runs"]))
        return self.adjust(controls)

    def adjust(self, controls: Json) -> Json:
        self._panels.session.adjust(controls)
        self._panels.memory_at, self._panels.form = controls["at"], controls["form"]
        return self._panels.view()

    def act(self, action: str, slowly: bool, cursor: Json | None = None) -> Json:
        self._panels.session.slowly = slowly
        self._panels.session.act(action, cursor)
        return self._panels.view()

    def give(self, text: str, end: bool, slowly: bool) -> Json:
        self._panels.session.slowly = slowly
        self._panels.session.give(text, end)
        return self._panels.view()

    def sample(self, text: str, slowly: bool) -> Json:
        return self.give(self._panels.session.transcript.rest_of(text), True, slowly)

    def assign(self, target: str, value: str) -> Json:
        self._panels.session.assign(target, value)
        return self._panels.view()

    def inspect(self, expression: str) -> Json | None:
        try:
            return Slots(self._panels.session.debugger, "").inspect(expression)
        except DebugError:
            return None

    def keep(self, file: Json | None) -> Json:
        """Compare from now on with a `.sta` file, or else with this run."""
        session, isa = self._panels.session, self._panels.session.machine.isa
        kept = statistics_file.from_text(file["text"], file["name"], isa) if file else session.statistics
        session.totals.kept = kept
        return self._panels.view()

    def clear(self) -> Json:
        self._panels.session.totals.clear(self._panels.session.statistics)
        return self._panels.view()

    def output(self) -> str:
        return self._panels.session.transcript.text()

    def answer(self, method: str, parameters: str) -> str:
        try:
            return json.dumps({"result": getattr(self, method)(**json.loads(parameters))})
        except DebugError as error:
            refused = [Diagnostic(str(error), "", help=error.help)]
        except Refused as refusal:
            refused = list(refusal.diagnostics)
            if self._job and method in ("load", "format"):
                return json.dumps({"refused": self._job.listed(*refused)})
        return json.dumps({"refused": [as_fields(in_ide_terms(refused[0])) | {"file": None}]})

    def _job_for(self, program: Json) -> Job:
        """A check and a load follow each other, and share the work of assembling."""
        job = Job(program)
        if self._job is None or not self._job.is_same(job):
            self._job = job
        return self._job


answer = Requests().answer
