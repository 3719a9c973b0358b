"""From an object file to a `Program`."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, cast

from attrs import evolve

from avm.core.machine import Machine
from avm.core.program import Program
from common.detect import object_machine, program_text
from common.diagnostics import Diagnostic, Refused
from common.limits import MAX_MAP_BYTES
from common.loader import load_image
from common.machines import check_machine, description_of, hand_written
from common.text import read_text, split_lines

if TYPE_CHECKING:
    from common.sourcemap import SourceMap

Warn = Callable[[Diagnostic], object]


def load(
    text: str | bytes,
    *,
    name: str = "<object>",
    machine: str | os.PathLike[str] | type[Machine] | None = None,
    map_text: str | None = None,
    also: Mapping[str, str | bytes] | None = None,
    warn: Warn = lambda warning: None,
) -> Program:
    """Check an object file and prepare it to run. Raises `Refused`, also for a map of another file.

    `also` has more object files by name, which are loaded after it as by --load. `warn` gets a
    warning for each of them that fills a cell again.
    """
    chosen = machine if machine is None or isinstance(machine, type) else check_machine(machine)
    lines = _lines(text, name, chosen)
    source_map = None if map_text is None else _read_map(map_text, name + ".map", lines)
    return _load(lines, name, chosen, lambda: source_map, also or {}, warn)


def load_lines(
    lines: Sequence[str],
    path: str,
    machine: str | None,
    warn: Warn,
    also: Mapping[str, str],
    map_text: str | None,
) -> Program:
    """Without `map_text`, the map is looked for beside the file.

    It is read once something asks for it, and one that is stale or damaged only gets a warning.
    """

    def read_map() -> "SourceMap | None":
        try:
            map_path = path + ".map"
            if map_text is None and not os.path.isfile(map_path):
                return None
            return _read_map(map_text or read_text(map_path, MAX_MAP_BYTES), map_path, lines)
        except Refused as refusal:
            warn(evolve(refusal.diagnostics[0], severity="warning"))
            return None

    return _load(lines, path, machine, read_map, also, warn)


def machine_type(machine: str) -> type[Machine]:
    """For a machine's name, or the path of its description."""
    if found := hand_written(machine, "avm.machines", "MACHINE"):
        return cast(type[Machine], found)
    from avm.machines.described import machine_for

    return machine_for(description_of(machine))


def _lines(content: str | bytes, name: str, machine: str | type[Machine] | None) -> list[str]:
    asked = machine if isinstance(machine, str) else None
    return split_lines(content if isinstance(content, str) else program_text(content, name, asked))


def _load(
    lines: Sequence[str],
    name: str,
    machine: str | type[Machine] | None,
    read_map: "Callable[[], SourceMap | None]",
    also: Mapping[str, str | bytes],
    warn: Warn,
) -> Program:
    machine = machine or object_machine(lines, name)
    if machine is None:
        raise Refused(Diagnostic("this is not an object file", name, 1, help="assemble it first"))
    chosen = machine_type(machine) if isinstance(machine, str) else machine
    isa = chosen.isa
    image, instructions = load_image(isa, lines, name)
    for file, content in also.items():
        if isa.joined([image]) is None:
            message = f"the {isa.title} machine cannot load a second file: its programs have no origins"
            raise Refused(Diagnostic(message, file))
        more = load_image(isa, _lines(content, file, machine), file)[0]
        if (address := isa.first_shared_address(image, more)) is not None:
            message = f"this file replaces what was loaded before it at address {isa.address_text(address)}"
            warn(Diagnostic(message, file, severity="warning"))
        image = isa.joined([image, more]) or image
    return Program(name, chosen, image, isa.decode(image) if also else instructions, read_map)


def _read_map(text: str, file: str, object_lines: Sequence[str]) -> "SourceMap":
    from common import sourcemap

    return sourcemap.read(text, file, object_lines)
