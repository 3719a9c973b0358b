"""Text in columns."""

from collections.abc import Sequence

from common.diagnostics import display_width


def table(rows: Sequence[Sequence[str]], alignments: str) -> list[str]:
    """Each column is as wide as its widest cell. `alignments` has a < or a > for each."""
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]

    def padded(cell: str, alignment: str, width: int) -> str:
        blanks = " " * (width - display_width(cell))
        return cell + blanks if alignment == "<" else blanks + cell

    if alignments.endswith("<") and widths:
        widths[-1] = 0
    return ["  ".join(map(padded, row, alignments, widths)).rstrip() for row in rows]


def at_column(left: str, column: int, right: str) -> str:
    """`right` starts at the column, or one blank after a `left` that reaches it."""
    return f"{left + ' ' * bool(left):{column or ''}}{right}".rstrip()
