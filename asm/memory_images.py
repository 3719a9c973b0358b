"""A described machine's words in the forms that hardware tools load."""

import os
from collections.abc import Sequence
from itertools import groupby
from typing import Literal

from common.description.instruction_set import DescribedSet
from common.description.words import Word
from common.diagnostics import Diagnostic, Refused
from common.files import is_ordinary
from common.image import Image
from common.isa import InstructionSet

SUFFIXES = {"raw": ".bin", "hex": ".hex", "logisim": ".logisim"}
_SHORTEST_RUN = 4
_WORDS_A_LINE = 8


def memory_images(isa: InstructionSet, image: Image, form: str, file: str) -> list[tuple[str, bytes]]:
    """The files to write, with their contents. Data that lies apart from the code gets a second one."""
    if not isinstance(isa, DescribedSet):
        message = f"--emit needs a described machine, whose words are its memory; {isa.title} is none"
        raise Refused(Diagnostic(message, file, help="use --listing to see the words"))
    description = isa.description
    blocks = [block.addresses for block in image.blocks if block.is_code or description.has_one_memory]
    start = min((addresses.start for addresses in blocks), default=0)
    start = start if description.origin is None else min(start, description.origin)

    def memory(cells: Sequence[int], word: Word, start: int) -> bytes:
        return _written(cells, word, start, form, "little" if description.is_little_endian else "big")

    files = [(file, memory(image.code, description.code_words, start))]
    if image.ints:
        if file == "-" or not is_ordinary(file):
            message = "the code and the data lie in two memories, so they need two files"
            raise Refused(Diagnostic(message, file, help="name the first with -o FILE"))
        files.append((".data".join(os.path.splitext(file)), memory(image.ints, description.words, 0)))
    return files


def _written(
    cells: Sequence[int], word: Word, start: int, form: str, order: Literal["little", "big"]
) -> bytes:
    """Every word is a binary number, and a negative one is in two's complement."""
    bits = word.width if word.base == 2 else (word.size - 1).bit_length() + word.signed
    patterns = [cell % (1 << bits) for cell in cells]
    if form == "raw":
        return b"".join(pattern.to_bytes((bits + 7) // 8, order) for pattern in patterns[start:])
    if form == "hex":
        lines = [f"@{start:x}"] * (start > 0) + [f"{each:0{(bits + 3) // 4}x}" for each in patterns[start:]]
    else:
        items = []
        for pattern, group in groupby(patterns):
            count = len(list(group))
            items += [f"{count}*{pattern:x}"] if count >= _SHORTEST_RUN else [f"{pattern:x}"] * count
        rows = (items[at : at + _WORDS_A_LINE] for at in range(0, len(items), _WORDS_A_LINE))
        lines = ["v2.0 raw", *map(" ".join, rows)]
    return "".join(line + "\n" for line in lines).encode()
