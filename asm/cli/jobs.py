"""What `asm` does with each file of a call."""

import json
import os
from collections.abc import Sequence
from typing import Literal

from attrs import evolve, frozen

from asm import Assembly, disassemble, listing
from asm.assembler import assemble_with
from asm.cli.outputs import Confinement, Outputs
from asm.detection import machine_of
from asm.formatter import format_with
from asm.includes import Includes
from asm.memory_images import SUFFIXES, memory_images
from common import sourcemap
from common.console import tell, write_output
from common.detect import program_text
from common.diagnostics import Diagnostic, Refused, as_fields
from common.files import is_ordinary, write_files
from common.limits import EXIT_DONE, EXIT_INTERRUPTED, EXIT_REFUSED, MAX_MAP_BYTES
from common.machines import instruction_set
from common.text import decode, display_name, encoding_of, read_bytes, read_text, split_lines

Mode = Literal["assemble", "disassemble", "format", "expand", "json"]


@frozen
class Request:
    files: Sequence[str]
    mode: Mode = "assemble"
    output: str | None = None
    with_map: bool = False
    listing: str | None = None
    machine: str | None = None
    classic: bool = False
    strict: bool = False
    json_messages: bool = False
    write: bool = False
    check: bool = False
    line_numbers: bool = False
    include: Sequence[str] = ()
    confinement: Confinement | None = None
    stdin_name: str | None = None
    emit: str | None = None

    def name_of(self, path: str) -> str:
        return (path == "-" and self.stdin_name) or display_name(path)

    def includes_for(self, path: str) -> Includes:
        if self.confinement is None:
            return Includes(self.include, within=None)
        return Includes(self.include, self.confinement.own.get(path, ()), self.confinement.never)


def run(request: Request) -> int:
    """Do every file, whatever became of those before it. Gives the exit code."""
    job = _JOBS[request.mode]
    outputs = Outputs(request.files)
    status = EXIT_DONE
    for path in request.files:
        try:
            job(request, path, outputs)
        except Refused as refusal:
            tell(*refusal.diagnostics, json=request.json_messages)
            status = EXIT_REFUSED
        except MemoryError:
            tell(_out_of_memory(path), json=request.json_messages)
            status = EXIT_REFUSED
        except BrokenPipeError:
            break
        except KeyboardInterrupt:
            tell(Diagnostic("interrupted", display_name(path)), json=request.json_messages)
            return EXIT_INTERRUPTED
    return status


def _out_of_memory(path: str) -> Diagnostic:
    return Diagnostic("there is not enough memory for this file", display_name(path), code="no-memory")


def _assembly(request: Request, path: str, text: str, machine: str | None) -> Assembly:
    name, includes = request.name_of(path), request.includes_for(path)
    return assemble_with(text, name, machine, request.classic, request.strict, includes)


def _assemble(request: Request, path: str, outputs: Outputs) -> None:
    assembly = _assembly(request, path, read_text(path), request.machine)
    tell(*assembly.warnings, json=request.json_messages)
    texts = _object_files(request, path, assembly)
    target = texts[0][0]
    if is_ordinary(target) and (request.with_map or _has_outdated_map(target, assembly)):
        texts.append((target + sourcemap.SUFFIX, _readable_map(assembly)))
    if request.listing:
        # In `asm --listing *.asm` the first source takes the place of the listing.
        if request.listing.lower().endswith(".asm") and os.path.exists(request.listing):
            message = f"will not write the listing over {request.listing}, which looks like a source"
            raise Refused(Diagnostic(message, display_name(path), help="write --listing FILE.lst SOURCE"))
        texts.append((request.listing, listing(assembly)))
    outputs.write(path, texts, _files_read(assembly))


def _object_files(request: Request, path: str, assembly: Assembly) -> list[tuple[str, str | bytes]]:
    """Each one's path and content. The program's code is in the first."""

    def target(suffix: str) -> str:
        return request.output or ("-" if path == "-" else os.path.splitext(path)[0] + suffix)

    if request.emit:
        return [*memory_images(assembly.isa, assembly.image, request.emit, target(SUFFIXES[request.emit]))]
    file = target(assembly.isa.suffix)
    return [(file, assembly.isa.write_binary(assembly.image, file) or assembly.text)]


def _readable_map(assembly: Assembly) -> str:
    """A map is ASCII, so its length is its size."""
    if len(text := assembly.map_text) > MAX_MAP_BYTES:
        message = f"the map would be larger than the limit of {MAX_MAP_BYTES >> 20} MiB"
        raise Refused(Diagnostic(message, assembly.source_map.file, help="assemble without -g"))
    return text


def _has_outdated_map(target: str, assembly: Assembly) -> bool:
    """After an edit that leaves the words alone, an old map would still match but name the wrong lines."""
    path = target + sourcemap.SUFFIX
    if target == "-" or not os.path.isfile(path):
        return False
    try:
        old = sourcemap.read(read_text(path, MAX_MAP_BYTES), path, split_lines(assembly.text))
    except Refused:
        return False
    return (old.files, old.loc_files) != (assembly.source_map.files, assembly.source_map.loc_files)


def _expand(request: Request, path: str, outputs: Outputs) -> None:
    assembly = _assembly(request, path, read_text(path), request.machine)
    tell(*assembly.warnings, json=request.json_messages)
    outputs.write(path, [(request.output or "-", assembly.expanded)], _files_read(assembly))


def _files_read(assembly: Assembly) -> list[str]:
    return [*assembly.source_map.files, *assembly.source_map.loc_files]


def _report(request: Request, path: str, outputs: Outputs) -> None:
    machine, assembly, text = request.machine, None, ""
    try:
        text = read_text(path)
        # A program with mistakes has a machine too. If that was given, it need not be looked for.
        machine = machine or machine_of(
            split_lines(text), request.name_of(path), None, request.includes_for(path)
        )
        assembly = _assembly(request, path, text, machine)
        diagnostics = assembly.warnings
    except Refused as refusal:
        diagnostics = refusal.diagnostics
    except MemoryError:
        diagnostics = (_out_of_memory(request.name_of(path)),)
    fields = {
        "file": path,
        "machine": machine,
        "looks_like": _likelier_machine(request, path, text) if assembly is None else None,
        "object": assembly.text if assembly else None,
        "map": assembly.map_text if assembly else None,
        "diagnostics": [as_fields(diagnostic) for diagnostic in diagnostics],
    }
    write_output(json.dumps(fields) + "\n")
    if assembly is None:
        raise Refused  # with nothing to add on standard error


def _likelier_machine(request: Request, path: str, text: str) -> str | None:
    """For a source that the given machine refuses. A few typos may speak for another machine too."""
    if not request.machine:
        return None
    lines = split_lines(text)
    try:
        likely = machine_of(lines, request.name_of(path), None, request.includes_for(path))
        theirs, ours = (
            sum(map(instruction_set(each).has_word_in, lines[:1000])) for each in (likely, request.machine)
        )
    except Refused:
        return None
    return likely if theirs > 2 * ours else None


def _disassemble(request: Request, path: str, outputs: Outputs) -> None:
    name, map_path, map_text = display_name(path), path + sourcemap.SUFFIX, None
    text = program_text(read_bytes(path), name, request.machine)
    if path != "-" and os.path.isfile(map_path):
        try:
            map_text = read_text(map_path, MAX_MAP_BYTES)
            sourcemap.read(map_text, map_path, split_lines(text))
        except Refused as refusal:
            map_text = None
            tell(evolve(refusal.diagnostics[0], severity="warning"), json=request.json_messages)
    source = disassemble(text, name=name, machine=request.machine, map_text=map_text)
    outputs.write(path, [(request.output or "-", source)])


def _format(request: Request, path: str, outputs: Outputs) -> None:
    data = read_bytes(path)
    text, name = decode(data), request.name_of(path)
    tidy = format_with(text, name, request.machine, request.line_numbers, request.includes_for(path))
    if not (request.write or request.check):
        outputs.write(path, [(request.output or "-", tidy)])
        return
    if "\r\n" in text:
        tidy = tidy.replace("\n", "\r\n")
    if tidy == text:
        return
    if request.check:
        raise Refused(_first_untidy_line(text, tidy, name))
    mark, encoding = encoding_of(data)
    if mark + text.encode(encoding, "replace") != data:
        message = "will not rewrite the file: some of its bytes are not text, and would be lost"
        raise Refused(Diagnostic(message, name, help="save it as UTF-8 first"))
    write_files({path: mark + tidy.encode(encoding)})


def _first_untidy_line(text: str, tidy: str, name: str) -> Diagnostic:
    lines = split_lines(text)
    pairs = enumerate(zip(lines, split_lines(tidy), strict=False), 1)
    number = next((number for number, (old, new) in pairs if old != new), len(lines))
    help = "tidy it with asm --format --write"
    return Diagnostic("the file is not formatted", name, number, source_line=lines[number - 1], help=help)


_JOBS = {
    "assemble": _assemble,
    "disassemble": _disassemble,
    "format": _format,
    "expand": _expand,
    "json": _report,
}
