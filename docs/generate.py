"""Writes instructions.md from the instruction tables."""

from pathlib import Path

from common.machines import NAMES, instruction_set


def instruction_reference() -> str:
    lines = [
        "# Instruction reference",
        "",
        "`make generated` writes this page from the tables in `common/machines`.",
    ]
    for name in NAMES:
        isa = instruction_set(name)
        is_signed = any(row.opcode < 0 for row in isa.rows)
        lines += ["", f"## {isa.title}", "", f"[The machine's page]({name}.md) explains the operands.", ""]
        lines += ["| Instruction | Operands | Opcode | Group | Meaning |", "|---|---|---|---|---|"]
        for row in isa.rows:
            shape = f"`{row.shape}`" if row.shape else ""
            cells = (
                f"`{row.mnemonic}`",
                shape,
                f"{row.opcode:+}" if is_signed else f"0x{row.opcode:02x}",
                row.group,
                row.meaning,
            )
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("instructions.md").write_bytes(instruction_reference().encode())
