"""A described machine's object file: a header, and then blocks of words, one word a line.

# avm machine lmc 1
encodings 5d41402a
start 0
code 0 2
901
000
data 2 1
-005
"""

from binascii import crc32
from collections.abc import Sequence

from common import objectfile
from common.description.definition import Description
from common.description.words import of_base
from common.diagnostics import Diagnostic, Refused, excerpt
from common.image import ENCODINGS_MARK, OUTSIDE_MARK, Block, Image
from common.numbers import parse_decimal

_HEADER_LINES = 3


def image_of(description: Description, blocks: Sequence[tuple[Block, Sequence[int]]], entry: int) -> Image:
    """Its `code` and `ints` are the two memories from address 0. With one memory, all is in `code`."""
    code: list[int] = []
    data = code if description.has_one_memory else []
    for block, words in blocks:
        cells = code if block.is_code else data
        cells += [0] * (block.addresses.stop - len(cells))
        cells[block.addresses.start : block.addresses.stop] = words
    ints = () if data is code else data
    return Image(description.name, code, ints, blocks=tuple(block for block, _ in blocks), entry=entry)


def usual_entry(description: Description, blocks: Sequence[Block]) -> int:
    """Where a program starts unless it says so: at the origin, or if that is empty, at its first block."""
    runnable = [addresses for is_code, addresses in blocks if is_code or description.has_one_memory]
    origin = description.origin
    if origin is not None and any(origin in addresses for addresses in runnable):
        return origin
    return runnable[0].start if runnable else origin or 0


def words_in(description: Description, image: Image, block: Block) -> Sequence[int]:
    cells = image.code if block.is_code or description.has_one_memory else image.ints
    return cells[block.addresses.start : block.addresses.stop]


def write(description: Description, image: Image) -> str:
    lines = [
        f"# avm machine {description.name} {objectfile.VERSION}",
        _encodings_line(description),
        f"start {image.entry}",
    ]
    for block in image.blocks:
        word = description.code_words if block.is_code else description.words
        lines.append(f"{'code' if block.is_code else 'data'} {block.addresses.start} {len(block.addresses)}")
        lines += map(word.digits, words_in(description, image, block))
    return "\n".join([*lines, ""])


def line_of(image: Image, address: int, one_memory: bool) -> int:
    """The line that holds the code at an address."""
    line = _HEADER_LINES + 1
    for is_code, addresses in image.blocks:
        if address in addresses and (is_code or one_memory):
            return line + 1 + address - addresses.start
        line += 1 + len(addresses)
    return _HEADER_LINES


def read(description: Description, lines: Sequence[str], file: str) -> Image:
    def refuse(number: int, message: str, help: str | None = None) -> Refused:
        shown = lines[number - 1] if number <= len(lines) else None
        return Refused(Diagnostic(message, file, number, source_line=shown, help=help))

    first, second, third = (*(line.strip() for line in lines[:_HEADER_LINES]), "", "", "")[:_HEADER_LINES]
    if not first.startswith("#"):
        raise refuse(1, f"an object file starts with '# avm machine {description.name} 1'")
    if (named := objectfile.machine_named(first)) != description.name:
        raise refuse(1, f"this file is for the {named} machine, not {description.name}")
    if first.split()[-1] != str(objectfile.VERSION):
        raise refuse(1, f"this avm reads format version {objectfile.VERSION} only", "upgrade avm")
    if second.split()[:2] != _encodings_line(description).split()[:2]:
        message = f"the encodings of the {description.name} machine have changed since this was assembled"
        raise refuse(2, message, "assemble the source again")
    entry = parse_decimal(third.removeprefix("start "))
    if entry is None or not 0 <= entry < description.code_cells:
        raise refuse(3, "expected 'start' and the address of the first instruction")

    blocks: list[tuple[Block, Sequence[int]]] = []
    at, end = _HEADER_LINES, len(lines)
    while end > at and not lines[end - 1].strip():
        end -= 1
    while at < end:
        kind, start, count, extra = (*lines[at].split(), "", "", "", "")[:4]
        origin, size = parse_decimal(start), parse_decimal(count)
        if kind not in ("code", "data") or origin is None or size is None or extra:
            raise refuse(at + 1, "expected 'code' or 'data', an address and a number of words")
        word = description.code_words if kind == "code" else description.words
        if (
            not 0
            <= origin
            < origin + size
            <= (description.code_cells if kind == "code" else description.cells)
        ):
            raise refuse(at + 1, "this block does not fit the machine's memory")
        if at + size >= end:
            raise refuse(end, f"the file is cut short: its last block promises {size} words")
        words = []
        for number in range(at + 2, at + 2 + size):
            text = lines[number - 1].strip().lower()
            value = of_base(text, 16 if word.base == 2 else 10)
            if value is None or value not in word.accepted:
                raise refuse(number, f"expected a word such as {word.digits(1)}, found {excerpt(text)}")
            words.append(word.wrap(value))
        blocks.append((Block(kind == "code", range(origin, origin + size)), words))
        at += 1 + size
    if not blocks and description.origin is not None:
        raise refuse(end, "the program has no code")
    return image_of(description, blocks, entry)


def _encodings_line(description: Description) -> str:
    """A checksum of all that gives the words their meaning as instructions."""
    words = (description.words, description.code_words)
    facts = [f"{word.width} {word.unit}s" for word in words]
    facts += [f"{description.has_one_memory} {description.relative_to}"]
    facts += sorted(form.signature for form in description.forms)
    checksum = crc32("\n".join(facts).encode("utf-8", "replace"))
    return f"{ENCODINGS_MARK} {checksum:08x}" + OUTSIDE_MARK * (not description.is_built_in)
