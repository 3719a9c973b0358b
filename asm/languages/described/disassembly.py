"""Source for a described machine's image."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from asm.disassembler import Disassembly, Names
from asm.language import Row
from asm.languages.described.grammar import Grammar
from common.description.forms import CODE_KINDS
from common.description.object_file import usual_entry, words_in
from common.description.words import in_base
from common.image import Image
from common.isa import Instruction
from common.sourcemap import Symbol

# An instruction or a word of data: whether it is in the memory for code, its address, and itself.
Item = tuple[bool, int, Instruction | int]

_SHORTEST_SPACE = 4


def disassemble(grammar: Grammar, program: Disassembly) -> Iterator[Row]:
    description, isa, image, instructions = (
        grammar.description,
        grammar.isa,
        program.image,
        program.instructions,
    )
    items = list(_items(grammar, image, instructions))
    names = _names(grammar, program, items)
    code, data = names[True].first(), names[description.has_one_memory].first()
    origin, end, start = map(description.directive_for, ("origin", "end", "start"))

    def with_address(directive: str | None, address: int) -> str:
        return _directive_text(grammar, str(directive), address, isa.address_text(address))

    rows: list[tuple[Sequence[str], str]] = []
    following = {True: description.origin, False: 0}
    for in_code, address, item in items:
        if address != following[in_code] and origin:
            rows += [((), end)] if end and rows else []
            rows.append(((), with_address(origin, address)))
        text = _data_text(grammar, item) if isinstance(item, int) else isa.text(item, address, code, data)
        rows.append((names[in_code].get(address, ()), text))
        following[in_code] = address + (1 if isinstance(item, int) else item.row.size)
    if not items:
        return _rows(grammar, [((), with_address(origin, image.entry)), ((), end or "")])
    if image.entry != usual_entry(description, image.blocks) and (start or end):
        label = code.get(image.entry)
        rows.append(((), f"{start or end} {label}" if label else with_address(start or end, image.entry)))
    if end and not rows[-1][1].startswith(end):
        rows.append(((), end))
    return _rows(grammar, rows)


def _items(grammar: Grammar, image: Image, instructions: Sequence[Instruction | None]) -> Iterator[Item]:
    """A word whose ignored digits are not all 0 has no text as an instruction, so it becomes data."""
    for block in image.blocks:
        in_code = block.is_code or grammar.description.has_one_memory
        words, at = words_in(grammar.description, image, block), 0
        while at < len(words):
            found = instructions[block.addresses[at]] if block.is_code else None
            if found and grammar.description.has_one_memory:
                found = found if list(words[at : at + found.row.size]) == grammar.isa.encode(found) else None
            yield in_code, block.addresses[at], found or words[at]
            at += found.row.size if found else 1


def _names(grammar: Grammar, program: Disassembly, items: Sequence[Item]) -> dict[bool, Names]:
    """For the memory of code, and for that of data: a label for each item that an operand points to."""
    one_memory, isa = grammar.description.has_one_memory, grammar.isa
    starts = {(in_code, address) for in_code, address, _ in items}
    needed = set()
    for _, address, item in items:
        if not isinstance(item, int):
            form = isa.forms[item.row]
            for slot, operand in zip(form.slots, item.operands, strict=True):
                needed.add(
                    (
                        one_memory or slot.kind in CODE_KINDS,
                        isa.address_in(form, slot, operand.value, address),
                    )
                )
    taken: set[str] = set()

    def is_usable(symbol: Symbol) -> bool:
        is_new = symbol.name.lower() not in taken
        taken.add(symbol.name.lower())
        is_placed = (one_memory or symbol.kind == "code", symbol.value) in starts
        return is_new and is_placed

    names = {True: program.names("code", is_usable), False: program.names("data", is_usable)}
    if one_memory:
        names = {True: Names(names[False] | names[True]), False: Names()}

    def digits(address: int) -> str:
        return re.sub(r"^0?x|\W", "", isa.address_text(address))

    reserved = {name.upper() for name in (*taken, *grammar.spelling, *grammar.registers)}
    return {
        memory: names[memory].invent(
            (at for where, at in starts & needed if where == memory), prefix, reserved, digits
        )
        for memory, prefix in ((True, "L"), (False, "V"))
    }


def _data_text(grammar: Grammar, word: int) -> str:
    directive = grammar.description.directive_for("word", "words", "variable") or ".word"
    return _directive_text(grammar, directive, word, grammar.isa.value_text(word))


def _directive_text(grammar: Grammar, directive: str, value: int, shown: str = "") -> str:
    base = grammar.description.bases.get(directive.lower())
    return f"{directive} {in_base(value, base) if base else grammar.isa.source_number(value, shown)}"


def _rows(grammar: Grammar, rows: Sequence[tuple[Sequence[str], str]]) -> Iterator[Row]:
    """Many zeros in a row become one line."""
    colon = ":" if grammar.description.labels == "colon" else ""
    space, zero = grammar.description.directive_for("space"), _data_text(grammar, 0)
    for (labels, text), group in groupby(rows):
        count = len(list(group))
        if space and text == zero and count >= _SHORTEST_SPACE:
            text, count = _directive_text(grammar, space, count), 1
        yield from (Row(f"{label}:") for label in labels[:-1])
        label = labels[-1] + (":" if labels[-1].lower() in grammar.spelling else colon) if labels else ""
        yield from [Row(label, text)] * count
