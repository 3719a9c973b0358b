"""What the editor knows before Python has loaded.

`python -m bridge.catalog SAMPLES [DESCRIPTION...]` prints it, with the course's own machines first.
"""

import json
import sys
from pathlib import Path

import asm
from avm.core.machine import Machine
from avm.files.loader import machine_type
from bridge import Json
from bridge.job import numbers_lines
from common.diagnostics import Diagnostic, Refused
from common.isa import InstructionSet, Row
from common.machines import NAMES, example
from common.text import read_text

_MORE_FOLDERS = {"ace": ["directives"]}
# A sample's title is its first comment. ACC's language has no comments.
_TITLES = {
    "acc/collatz": "Collatz's 3n + 1 sequence",
    "acc/compiled": "What a student's compiler emits",
    "acc/gcd": "Greatest common divisor",
    "acc/primes": "Primes up to a limit",
    "acc/reverse": "Reverse numbers with the stack",
}


def catalog(samples: Path, descriptions: list[str]) -> Json:
    """Raises `Refused` for a description with mistakes."""
    machines = [_describe(choice, samples) for choice in [*descriptions, *NAMES]]
    for path, machine in zip(descriptions, machines, strict=False):
        if sum(other["name"] == machine["name"] for other in machines) > 1:
            raise Refused(
                Diagnostic(f"another machine is called {machine['name']} too", path, help="rename it")
            )
    return {"machines": machines}


def _describe(choice: str, samples: Path) -> Json:
    machine = machine_type(choice)
    isa = machine.isa
    return {
        "name": isa.name,
        "title": isa.title,
        "rows": [{"mnemonic": row.mnemonic, "form": _form(row), "meaning": row.meaning} for row in isa.rows],
        "registers": list(isa.registers),
        "keywords": list(isa.keywords),
        "commentMarks": list(isa.comment_marks),
        "takes": list(machine.takes),
        "prefixesNumbers": isa.number("x1") is not None,
        "readsKeys": machine.reads_keys,
        "draws": machine.drawing is not Machine.drawing,
        "numbersLines": numbers_lines(choice),
        "firstLine": 0 if isa.jumps_to_lines else 1,
        "example": example(choice),
        "samples": _samples(samples, isa) if choice in NAMES else [],
    }


def _form(row: Row) -> str:
    """Where the mnemonic is an operator, the shape is the whole instruction already."""
    return f"{row.mnemonic} {row.shape}".strip() if row.mnemonic.isalnum() else row.shape


def _samples(root: Path, isa: InstructionSet) -> list[Json]:
    """The shortest comes first, as it is likely to be the simplest."""
    folders = [isa.name, *_MORE_FOLDERS.get(isa.name, ())]
    samples = [_sample(path, isa) for folder in folders for path in sorted((root / folder).glob("*.asm"))]
    return sorted(
        samples, key=lambda sample: "".join([sample["text"], *sample["included"].values()]).count("\n")
    )


def _sample(path: Path, isa: InstructionSet) -> Json:
    def beside(suffix: str) -> str:
        return read_text(path.with_suffix(suffix)) if path.with_suffix(suffix).exists() else ""

    texts = {
        other.relative_to(path.parent).as_posix(): read_text(other) for other in path.parent.rglob("*.asm")
    }
    text, marks = texts[path.name], isa.comment_marks
    comments = (
        line.removeprefix(mark).strip()
        for line in text.splitlines()
        for mark in marks
        if line.startswith(mark)
    )
    included = asm.assemble(text, name=path.name, machine=isa.name, files=texts).source_map.included
    return {
        "name": path.name,
        "title": _TITLES.get(f"{isa.name}/{path.stem}") or next(comments, path.stem).removesuffix("."),
        "text": text,
        "input": beside(".in"),
        "watch": beside(".ctl"),
        "included": {name: texts[name] for name in included},
    }


if __name__ == "__main__":
    try:
        json.dump(catalog(Path(sys.argv[1]), sys.argv[2:]), sys.stdout)
    except Refused as refusal:
        sys.exit(str(refusal))
    except ValueError as unknown:
        sys.exit(str(unknown))
