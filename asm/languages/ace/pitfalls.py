"""What Ace allows but a student seldom means. These warnings leave a program valid, under --strict too."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from asm.mistakes import Mistake
from asm.source import Source
from asm.symbols import Symbol
from common.diagnostics import excerpt
from common.lexer import Token
from common.machines.ace import BY_OPCODE, REGISTER, RELATIVE, decode_word
from common.origin import Origin

_JOINED_BY_COMMAS = r"(?<![\w.'+-])[-+.0-9][-+.\w]*+(?:,[-+.0-9][-+.\w]*+)++"
_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?"
_UNLIKE_A_TABLE = r"[+-]?(?:[0-9],.*|[0-9]{2},[0-9.]*)"  # 1,500 and 65,536, but not 100,200 or 50,100,150
_DECIMAL_COMMA = r"(?![0-9]{3},[1-9][0-9]{2}$)[+-]?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?"
_OPPOSITE_JUMPS = ({"beq", "bne"}, {"blt", "bge"}, {"bgt", "ble"})


def warn_of_commas(source: Source, values: Token, section: str, is_list: bool) -> None:
    """`1,000` and `2,5` are two values each. `is_list` says that several values are expected here."""
    for found in re.finditer(_JOINED_BY_COMMAS, values.text):
        text, meant = found[0], []
        stands_alone = text == values.text and not is_list
        if re.fullmatch(_THOUSANDS, text) and (
            ",0" in text or (stands_alone and re.fullmatch(_UNLIKE_A_TABLE, text))
        ):
            meant.append(text.replace(",", ""))
        if section == "DOUBLE" and not is_list and re.fullmatch(_DECIMAL_COMMA, text):
            meant.append(text.replace(",", "."))
        if meant:
            count = text.count(",") + 1
            message = (
                f"{excerpt(text)} is {count} {'operands' if section == 'CODE' else 'cells'}, not one number"
            )
            help = f"write {' or '.join(meant)}; if {count} are meant, put a space after the comma"
            source.advise(Mistake(values.part(*found.span()), "comma-in-number", message, help, meant[0]))


def warn_of_missing_ret(
    source: Source, words: Sequence[int], last_line: Origin, labels: Iterable[Symbol]
) -> None:
    """For a routine that can go on past the last instruction, to the appended `halt`."""
    rows = [BY_OPCODE[word >> 24] for word in words[-2:]]
    if rows[-1].mnemonic in ("halt", "ret", "bra") or {row.mnemonic for row in rows} in _OPPOSITE_JUMPS:
        return
    if not any(BY_OPCODE[word >> 24].flow == "call" for word in set(words)):
        return
    flow = _Flow(words)
    returning = flow.leading_to(flow.returns, ())
    dead_ends = {address for address, target in flow.calls.items() if target not in returning}
    last = len(words) - 1
    running_off = flow.leading_to([] if last in dead_ends else [last], dead_ends)
    routine = max((target for target in flow.calls.values() if target in running_off), default=None)
    if routine is not None:
        names = (each.name.quoted for each in labels if (each.kind, each.value) == ("code", routine))
        message = (
            f"the routine {next(names, f'at address {routine}')} runs off the end of the code without ret"
        )
        help = "add ret after this line, or halt if the program should end here"
        source.advise(Mistake(last_line, "no-end", message, help))


class _Flow:
    """Which instruction can follow which within a routine. A call is followed by the instruction after it."""

    def __init__(self, words: Sequence[int]) -> None:
        self.calls: dict[int, int] = {}  # from the address of each call to its target
        self.returns: list[int] = []  # a jump to a register counts, as it may be a return
        self._jumps_to: dict[int, list[int]] = defaultdict(list)
        self._never_go_on = {-1}
        for address, word in enumerate(words):
            row = BY_OPCODE[word >> 24]
            if row.flow == "next":
                continue
            if row.mnemonic in ("halt", "ret", "bra"):
                self._never_go_on.add(address)
            for mode, value in decode_word(word).operands:
                target = address + value if mode == RELATIVE else value
                if mode == REGISTER:
                    self.returns += [address] if row.flow == "jump" else []
                elif row.flow == "call":
                    self.calls[address] = target
                else:
                    self._jumps_to[target].append(address)
            if row.flow == "return":
                self.returns.append(address)

    def leading_to(self, goals: Sequence[int], dead_ends: Collection[int]) -> set[int]:
        """The addresses from which a goal can be reached without passing a dead end."""
        found, waiting = set(goals), list(goals)
        while waiting:
            address = waiting.pop()
            before = [] if address - 1 in self._never_go_on or address - 1 in dead_ends else [address - 1]
            new = {*before, *self._jumps_to.get(address, ())} - found
            found |= new
            waiting += new
        return found
