"""What a command line asks to run, and the machine that it leads to."""

import os
from collections.abc import Sequence
from typing import NamedTuple

from avm.cli.terminal import screen
from avm.core.machine import Machine, Options
from avm.core.program import Program
from avm.core.state import Limits
from avm.engines.run import Engine
from avm.files.loader import load_lines
from common.console import tell
from common.detect import object_machine, program_text
from common.diagnostics import Diagnostic, Refused
from common.text import display_name, read_bytes, split_lines


class Request(NamedTuple):
    file: str
    machine: str | None = None
    options: Options = Options()
    limits: Limits = Limits()
    engine: Engine = "auto"
    input: str | None = None
    plot: str | None = None
    json: bool = False
    include: Sequence[str] = ()
    load: Sequence[str] = ()

    @property
    def drawing_file(self) -> str:
        return self.plot or ("plot.svg" if self.file == "-" else self.beside(".svg"))

    def beside(self, suffix: str) -> str:
        return os.path.splitext(self.file)[0] + suffix

    def tell(self, *diagnostics: Diagnostic) -> None:
        if diagnostics:
            screen.fresh_line()
        tell(*diagnostics, json=self.json)


def open_machine(request: Request) -> Machine:
    machine = _open_program(request).on_machine(request.options)
    for name in ("stack", "memory", "start_line"):
        if getattr(request.options, name) is not None and name not in machine.takes:
            message = f"--{name.replace('_', '-')} means nothing to the {machine.isa.title} machine"
            request.tell(Diagnostic(message, machine.program.name, severity="warning"))
    return machine


def _open_program(request: Request) -> Program:
    name = display_name(request.file)
    lines, map_text = _object_file(request, request.file, request.machine)
    machine = object_machine(lines, name, request.machine)
    also = {path: "\n".join(_object_file(request, path, machine)[0]) for path in request.load}
    return load_lines(lines, name, machine, request.tell, also, map_text)


def _object_file(request: Request, path: str, machine: str | None) -> tuple[Sequence[str], str | None]:
    """Its lines. Source is assembled first, and then comes with its map."""
    name, data = display_name(path), read_bytes(path)
    lines = split_lines(program_text(data, name, machine))
    if object_machine(lines, name, machine):
        return lines, None
    from avm.files.assembler_process import assemble_bytes

    assembled = assemble_bytes(data, name, machine, request.options.classic, request.include)
    if assembled.text is None:
        raise Refused(*assembled.diagnostics)
    request.tell(*assembled.diagnostics)
    return split_lines(assembled.text), assembled.map_text
