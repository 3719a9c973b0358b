"""What a class is marked against."""

from collections.abc import Mapping, Sequence
from typing import Literal

from attrs import field, frozen
from attrs.converters import optional

from avm.core.memory import Cell
from common.machines import is_path

Comparison = Literal["lines", "exact", "tokens"]
Values = Mapping[str, Cell | list[Cell]]  # by the name of a register or a cell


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
