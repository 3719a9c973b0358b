"""Writing Ace source, for the formatter and the disassembler."""

from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterator, Sequence
from itertools import groupby, pairwise
from operator import itemgetter

from asm.disassembler import Disassembly, Names
from asm.language import Row
from asm.languages.ace.words import ESCAPES, is_label_at, keyword
from common.lexer import Token
from common.machines.ace import ABSOLUTE, BY_MNEMONIC, ISA, LARGE, REGISTER_NUMBERS, SECTIONS, SMALL
from common.runs import runs_of
from common.tables import at_column

CODE_COLUMN, DATA_COLUMN, COMMENT_COLUMN = 8, 16, 40

_MNEMONIC_WIDTH = 8
_ESCAPED = {character: "\\" + letter for letter, character in ESCAPES.items() if letter not in "'?"}
_SHORTEST_BLOCK = 4


def spell(words: Sequence[Token], labels: Container[str]) -> Row:
    start = 0
    while is_label_at(words, start):
        start += 2
    defined, rest = _joined(words[:start], labels), words[start:]
    first = keyword(rest[0].text, labels) if rest else None
    if first in SECTIONS:
        return Row(_joined(words, labels))
    if first in BY_MNEMONIC:
        return Row(defined, at_column(first, _MNEMONIC_WIDTH, _joined(rest[1:], labels)))
    return Row(defined, _joined(rest, labels), column=DATA_COLUMN)


def disassemble(program: Disassembly) -> Iterator[Row]:
    image, end = program.image, len(program.instructions)
    sections: list[Sequence[int | float | str]] = [image.ints, image.doubles, image.strings]
    cells = sum(map(len, sections))
    data = program.names("data", lambda symbol: 0 <= symbol.value <= cells)
    taken = data.addresses()
    code = program.names("code", lambda symbol: 0 <= symbol.value <= end and symbol.name not in taken)
    code.invent(program.jump_targets(), "L", taken)
    rows: list[Row] = []
    address = 0
    for section, values in zip(SECTIONS, sections, strict=False):
        if values:
            rows += [Row(section), *_data_rows(values, address, data), Row()]
            address += len(values)
    if cells in data:  # labels of the first stack cell
        rows[-1:] = [*([] if rows else [Row("INT")]), *_label_rows(data[cells]), Row()]
    yield from [*rows, Row("CODE"), *_code_rows(program, code, taken | code.addresses())]


def _joined(words: Sequence[Token], labels: Container[str]) -> str:
    parts, previous = [], "["
    for word in (word.text for word in words):
        reserved = keyword(word, labels)
        parts.append(" " * (previous != "[" and word not in (",", ":", "]")))
        parts.append(
            reserved if reserved and (reserved in SECTIONS or reserved in REGISTER_NUMBERS) else word
        )
        previous = word
    return "".join(parts)


def _label_rows(names: Sequence[str]) -> list[Row]:
    return [Row(f"{name}:") for name in names]


def _code_rows(program: Disassembly, names: Names, values: dict[str, int]) -> Iterator[Row]:
    labels = names.first()
    for address, instruction in program.code():
        yield from _label_rows(names.get(address, ()))
        used = program.names_used(address, values)
        pairs = ISA.operand_texts(instruction, address, labels)
        operands = (
            used.get(value, text) if mode in (SMALL, LARGE) else text for (mode, value), text in pairs
        )
        comment = f"# {address}"
        # A label here would assemble to a relative jump, which is another word.
        if pairs and pairs[0][0].mode == ABSOLUTE and (target := labels.get(pairs[0][0].value)):
            comment += f", to {target}"
        yield Row("", at_column(instruction.row.mnemonic, _MNEMONIC_WIDTH, ", ".join(operands)), comment)
    yield from _label_rows(names.get(len(program.instructions), ()))


def _data_rows(values: Sequence[int | float | str], base: int, names: Names) -> Iterator[Row]:
    labelled, end = sorted(names), base
    texts = ((_value_text(value), times) for run, times in runs_of(values) for value in run)
    for text, alike in groupby(texts, itemgetter(0)):
        first, end = end, end + sum(times for _, times in alike)
        inside = labelled[bisect_right(labelled, first) : bisect_left(labelled, end)]
        for start, stop in pairwise([first, *inside, end]):
            here = names.get(start, [])
            yield from _label_rows(here[:-1])
            is_block = text in ("0", "0.0", '""') and stop - start >= _SHORTEST_BLOCK
            for address, shown in enumerate(
                [f"[{stop - start}]"] if is_block else [text] * (stop - start), start
            ):
                yield Row(
                    f"{here[-1]}:" if here and address == start else "", shown, f"# {address}", DATA_COLUMN
                )


def _value_text(value: int | float | str) -> str:
    if isinstance(value, str):
        return '"' + "".join(map(_character_text, value)) + '"'
    return repr(value)


def _character_text(character: str) -> str:
    if character in _ESCAPED or character.isprintable():
        return _ESCAPED.get(character, character)
    code = ord(character)
    return f"\\{code:03o}" if code <= 0xFF else f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
