"""A program on its way through the assembler: checked, formatted, opened or loaded.

No other module of the bridge imports the assembler's internals or looks into its messages.
"""

import re
from base64 import b64decode
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import zip_longest
from pathlib import Path
from typing import cast

from attrs import evolve

import asm
import avm
from asm.assembler import analyse
from asm.detection import machine_of
from asm.includes import Includes
from asm.machines import language_for
from asm.source import Source
from avm.core.machine import Machine, Options
from bridge import Json
from common.detect import object_machine, program_text
from common.diagnostics import Diagnostic, Refused, as_fields
from common.isa import InstructionSet
from common.machines import NAMES, instruction_set
from common.origin import Origin
from common.sourcemap import Symbol, SymbolKind
from common.text import split_lines

MOST_DIAGNOSTICS = 200
_WIDEST_WORDS = 40  # characters


@cache
def course_machines() -> dict[str, str]:
    """The path of each description that the build has put beside this file, by its machine's name."""
    paths = sorted(map(str, Path(__file__).parent.glob("course/*/*.py")))
    return {instruction_set(path).name: path for path in paths}


def choice_for(name: str | None) -> str | None:
    """What to ask the toolchain for. A name may come from a link, so it is never taken as a path."""
    return course_machines().get(name or "") or (name if name in NAMES else None)


class ProgramFiles(Mapping[str, str]):
    """Texts by name. A browser opens a file without its folder, so `lib/text.asm` finds `text.asm` too."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self.texts = texts

    def name_of(self, path: str) -> str:
        return path if path in self.texts else path.rpartition("/")[2]

    def __getitem__(self, path: str) -> str:
        return self.texts[self.name_of(path)]

    def __iter__(self) -> Iterator[str]:
        return iter(self.texts)

    def __len__(self) -> int:
        return len(self.texts)


class Job:
    def __init__(self, program: Json) -> None:
        main = program["files"][0]
        self.name: str = main["name"]
        self.text: str = main["text"]
        self.settings: Json = program["settings"]
        self.files = ProgramFiles({file["name"]: file["text"] for file in program["files"]})
        self.choice = choice_for(self.settings["machine"])

    def is_same(self, other: "Job") -> bool:
        return (self.name, self.settings, self.files.texts) == (other.name, other.settings, other.files.texts)

    @cached_property
    def outcome(self) -> asm.Assembly | Refused:
        """Only built-in machines are told from the text, so a course's own are tried first."""
        refusals: dict[str | None, Refused] = {}
        for choice in [self.choice] if self.choice else [*course_machines().values(), None]:
            try:
                assembly = asm.assemble(
                    self.text,
                    name=self.name,
                    machine=choice,
                    classic=self.settings["classic"],
                    files=self.files,
                )
            except Refused as refusal:
                refusals[choice] = refusal
            else:
                self.choice = choice or assembly.machine
                return assembly
        self.choice = min(refusals, key=lambda choice: _distance(refusals[choice]))
        return refusals[self.choice]

    def machine(self) -> Machine:
        """Raises `Refused`."""
        assembly, settings = self.outcome, self.settings
        if isinstance(assembly, Refused):
            raise assembly
        loaded = avm.load(assembly.text, name=self.name, machine=self.choice, map_text=assembly.map_text)
        options = Options(
            classic=settings["classic"],
            stack=settings["stack"],
            memory=settings["memory"],
            start_line=settings["startLine"],
        )
        return loaded.on_machine(options)

    def file_of(self, path: str) -> str | None:
        """As the page names files: by their tabs, and None for the main one."""
        return None if self.name in (path, name := self.files.name_of(path)) else name

    def spot(self, origin: Origin | None, label: str | None = None) -> Json:
        return {"file": origin and self.file_of(origin.file), "line": origin and origin.line, "label": label}

    def listed(self, *diagnostics: Diagnostic) -> list[Json]:
        """Errors come before warnings when some must be left out."""
        if len(diagnostics) > MOST_DIAGNOSTICS:
            shown = sorted(diagnostics, key=lambda found: found.severity != "error")[:MOST_DIAGNOSTICS]
            message = f"{len(diagnostics) - len(shown):,} more messages are not shown"
            diagnostics = (*shown, Diagnostic(message, self.name, severity="note"))
        return [
            as_fields(in_ide_terms(found)) | {"file": self.file_of(found.file), "via": self._via(found)}
            for found in diagnostics
        ]

    def _via(self, found: Diagnostic) -> int | None:
        """The line of the main file whose macro call or include leads to the message."""
        places = (place for place in reversed(found.related) if place.kind != "definition")
        return next((place.line for place in places if place.file == self.name), None)


def _distance(refusal: Refused) -> float:
    """How far a text is from being a machine's program."""
    return float("inf") if refusal.diagnostics[0].code == "unknown-machine" else len(refusal.diagnostics)


def check(job: Job) -> Json:
    outcome = job.outcome
    if isinstance(outcome, Refused):
        # A program being typed mostly has errors, and its machine and labels are needed all the same.
        includes = Includes(stored=job.files)
        choice, _, definitions = analyse(job.text, job.name, job.choice, job.settings["classic"], includes)
        found = [each for each in definitions if each.kind != "macro"]
        symbols: Sequence[Symbol] = [
            Symbol(each.name, cast(SymbolKind, each.kind), each.value or 0, each.origin.line)
            for each in found
        ]
        diagnostics, origins = outcome.diagnostics, list[Origin | None](each.origin for each in found)
    else:
        choice, symbols = job.choice, outcome.source_map.symbols
        diagnostics, origins = outcome.warnings, list(outcome.source_map.symbol_origins)
    isa = instruction_set(choice) if choice else None
    return {
        "machine": isa and isa.name,
        "labels": _labels(job, isa, symbols, origins) if isa else [],
        "diagnostics": job.listed(*diagnostics),
        "built": None if isinstance(outcome, Refused) or not isa else _built(job, isa, outcome),
    }


def tidy(job: Job, numbered: bool) -> str:
    """Raises `Refused`."""
    _ = job.outcome  # which finds out whether the program is for a course's own machine
    return asm.format_source(
        job.text, name=job.name, machine=job.choice, line_numbers=numbered, files=job.files
    )


def numbers_lines(choice: str) -> bool:
    """Whether the machine's formatter can number a source's lines."""
    return language_for(choice)(Source("", ())).has_line_numbers


def text_of(name: str, base64: str) -> str:
    """Raises `Refused` for a damaged binary object file."""
    return program_text(b64decode(base64), name)


def source_of(name: str, text: str, map: str | None) -> Json:
    """The editor holds only source, so an object file is disassembled. Raises `Refused`."""
    lines = split_lines(text)
    if machine := object_machine(lines, name):
        source = asm.disassemble(text, name=name, map_text=map, machine=choice_for(machine))
        return {"text": source, "disassembledFor": machine}
    machine_of(lines, name, asked=NAMES[0])  # refuses a binary file, for whichever machine
    return {"text": "".join(line + "\n" for line in lines), "disassembledFor": None}


def _labels(
    job: Job, isa: InstructionSet, symbols: Sequence[Symbol], origins: Sequence[Origin | None]
) -> list[Json]:
    return [
        job.spot(origin or Origin(job.name, symbol.line))
        | {
            "name": symbol.name,
            "kind": symbol.kind,
            "value": str(symbol.value) if symbol.kind == "constant" else isa.address_text(symbol.value),
        }
        for symbol, origin in zip_longest(symbols, origins)
    ]


def _built(job: Job, isa: InstructionSet, assembly: asm.Assembly) -> Json:
    """A line that brings several instructions shows the first one's address, and then all their words."""
    source_map, instructions = assembly.source_map, isa.decode(assembly.image)
    width = len(isa.address_text(max(0, len(instructions) - 1)))
    words: dict[str, dict[int, str]] = {}
    addresses: dict[str, dict[int, int]] = {}
    calls: dict[tuple[str, int], Origin] = {}  # a macro's line shows its first call
    for address, instruction in enumerate(instructions):
        if not instruction or not (origin := source_map.origin_at(address)):
            continue
        for step in origin.chain():
            file = job.file_of(step.file) or ""
            if calls.setdefault((file, step.line), step) == step:
                addresses.setdefault(file, {}).setdefault(step.line, address)
                shown = words.setdefault(file, {})
                so_far = shown.get(step.line, f"{isa.address_text(address):>{width}} ")
                if len(so_far) < _WIDEST_WORDS:
                    shown[step.line] = " ".join([so_far, *map(isa.word_text, isa.encode(instruction))])
    has_moved = isa.jumps_to_lines and source_map.code_origins
    return {
        "words": words,
        "lineNumbers": addresses if has_moved else None,
        "text": assembly.text,
        "suffix": isa.suffix,
    }


# Help that names a command's option, by the message's code. None leaves the help out.
_HELP = {
    "unknown-machine": "choose the Machine in Settings",
    "object-file": "File > Open files shows an object file as source",
    "missing-file": "File > Add a file gives the program another file",
    "not-classic": "turn off Classic in Settings",
    "needs-description": None,
    "bad-map": None,
    "too-many-messages": None,
}
_CONTROLS = {
    "--classic": "Classic",
    "--machine": "Machine",
    "--memory": "Memory size",
    "--stack": "Stack size",
    "--start-line": "Start at line",
}
_OPTION = re.compile(rf"(?<!\S)({'|'.join(_CONTROLS)})(?: ([0-9]+))?(?![\w-])")


def in_ide_terms(found: Diagnostic) -> Diagnostic:
    """With the page's controls in the place of the commands' options."""
    help = _HELP.get(found.code or "", found.help)
    return evolve(found, message=_with_controls(found.message), help=help and _with_controls(help))


def _with_controls(text: str) -> str:
    return _OPTION.sub(lambda found: f"{_CONTROLS[found[1]]} {found[2] or 'in Settings'}", text)
