"""What a class is graded against: the spec with its cases, and the settings that are not in the spec."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from attrs import field, frozen
from attrs.converters import optional

from avm.core.memory import Cell
from avm.engines.run import Engine
from common.machines import is_path

Comparison = Literal["lines", "exact", "tokens"]
Values = Mapping[str, Cell | list[Cell]]  # by the name of a register or a cell

DEFAULT_MAX_MEMORY = 256 << 20  # less than a plain run's, as every core has a submission running


@frozen
class Case:
    name: str
    stdin: str = ""
    stdout: str | None = None  # None: the output is not compared
    stdin_file: str | None = None  # where the two texts came from
    stdout_file: str | None = None
    source_file: str | None = None  # what a student's compiler is given
    messages: Sequence[str] = ()  # texts that the compiler's messages must contain
    load: Sequence[str] = ()  # files of data, put in memory beside the program
    initial: Values = field(factory=dict)
    push: Sequence[Cell] = ()
    call: str | None = field(default=None, converter=optional(str))  # an address may be a number
    final: Values = field(factory=dict)
    preserve: Sequence[str] = ()
    forbid: Sequence[str] = ()
    exit: int = 0
    hidden: bool = False
    points: float = 1
    compare: Comparison = "lines"
    tolerance: float = 1e-9
    max_steps: int = field(default=100_000_000, converter=int)  # people write 1e6
    max_output: int = field(default=1_000_000, converter=int)
    timeout: float = 60
    expects_something: bool = True

    @property
    def inputs(self) -> list[str]:
        return [*filter(None, [self.stdin_file, self.source_file]), *self.load]


@frozen
class Spec:
    path: str
    cases: Sequence[Case]
    machine: str | None = None  # a name, or the path of a description
    classic: bool = False
    include: Sequence[str] = ()  # folders that every student's `.include` may read
    build: Sequence[str] = ()  # commands, for submissions that are compilers
    compile: Sequence[str] = ()
    build_timeout: float | None = None
    absolute_paths: Sequence[str] = ()  # those that it writes so, which mean nothing on another computer
    data_objects: Mapping[str, str] = field(factory=dict)  # the files of the cases' `load`, once assembled

    @property
    def description(self) -> str | None:
        return self.machine if self.machine and is_path(self.machine) else None

    @property
    def files(self) -> list[str]:
        """The spec itself, and every file that it names."""
        named = [
            *(path for case in self.cases for path in (*case.inputs, case.stdout_file)),
            self.description,
        ]
        return [self.path, *dict.fromkeys(filter(None, named))]

    @property
    def commands(self) -> list[str]:
        """The words of both."""
        return [*self.build, *self.compile]

    @property
    def seconds_to_build(self) -> float:
        return self.build_timeout or max(case.timeout for case in self.cases)


class Settings(NamedTuple):
    jobs: int | None = None  # None: one for each core
    engine: Engine = "auto"
    max_memory: int = DEFAULT_MAX_MEMORY
    keep_outcomes: bool = False
    private: Sequence[str] = ()  # files besides the spec's own that no student's source may include
    patience: float = 120  # the seconds that one file may take to assemble, and again to load
    grace: float = 5  # the seconds past a case's timeout after which its worker is killed


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
