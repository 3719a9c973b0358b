"""Writes instructions.md from the instruction tables."""

from pathlib import Path

from avm.cli.machines.reference import reference_of
from common.machines import NAMES, instruction_set

HEAD = """# Instruction reference

`avm machines --reference NAME` prints one machine's part of this page, and `make generated` writes it all.
"""


def instruction_reference() -> str:
    parts = (
        reference_of(
            instruction_set(name), "##", f"[The machine's page](machines/{name}.md) explains the operands."
        )
        for name in NAMES
    )
    return "\n".join([HEAD, *parts])


if __name__ == "__main__":
    Path(__file__).with_name("instructions.md").write_bytes(instruction_reference().encode())
