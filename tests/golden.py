"""The samples' golden files. `python -m tests.golden` writes them."""

import asm
import avm
from common.machines import NAMES, instruction_set
from tests.support import SAMPLES

SOURCES = [source for machine in NAMES for source in sorted((SAMPLES / machine).glob("*.asm"))]


def input_of(source):
    path = source.with_suffix(".in")
    return path.read_text("utf-8") if path.exists() else ""


def golden_files(source):
    assembly = asm.assemble(source.read_text("utf-8"), name=source.name, strict=True)
    result = avm.run(assembly.text, input_of(source))
    assert (assembly.machine, result.status, result.warnings) == (source.parent.name, "halted", ())
    texts = {
        instruction_set(assembly.machine).suffix: assembly.text,
        ".out": result.output,
        ".svg": result.drawing,
    }
    return {source.with_suffix(suffix): text for suffix, text in texts.items() if text is not None}


if __name__ == "__main__":
    for source in SOURCES:
        for path, text in golden_files(source).items():
            path.write_bytes(text.encode())
