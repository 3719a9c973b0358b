"""What the command line of `avm grade` asks for."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from avm.grading.runs.settings import DEFAULT_MAX_MEMORY, Settings
from common.console import tell
from common.diagnostics import Diagnostic


class Request(NamedTuple):
    spec: str
    paths: Sequence[str]
    reports: Mapping[str, str]  # the path of each file that is to be written, by its option
    feedback: str | None
    gradebook: str | None
    column: str | None
    names: str | None
    excel: bool
    solution: str | None
    only: str | None
    machine: str | None
    classic: bool
    run_commands: bool
    defaults: Mapping[str, float]  # for the cases
    settings: Settings
    show_hidden: bool
    quiet: bool
    json_messages: bool

    @property
    def inputs(self) -> list[str]:
        """The instructor's files, besides those of the spec."""
        return [*filter(None, [self.gradebook, self.names, self.solution])]

    def tell(self, *diagnostics: Diagnostic) -> None:
        tell(*diagnostics, json=self.json_messages)

    def options_for_autograder(self) -> list[str]:
        """Those that bear on the marks, apart from the machine."""
        options = [f"--{key.replace('_', '-')}={limit}" for key, limit in self.defaults.items()]
        options += [f"--only={self.only}"] * bool(self.only) + ["--classic"] * self.classic
        options += [f"--max-memory={self.settings.max_memory}"] * (
            self.settings.max_memory != DEFAULT_MAX_MEMORY
        )
        return options + [f"--engine={self.settings.engine}"] * (self.settings.engine != "auto")
