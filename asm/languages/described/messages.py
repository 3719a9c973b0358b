"""The mistakes that a line of a described machine's source can have."""

from collections.abc import Sequence

from asm.language import Language
from asm.languages.described.grammar import Grammar, Misfit
from asm.mistakes import Mistake, foreign_character, looks_like_comment, unexpected, unknown_mnemonic
from common.description.forms import CODE_KINDS, RELATIVE_KINDS, Form, Slot
from common.diagnostics import counted, excerpt
from common.lexer import Token

_MANY = 1 << 30
# For each role of a directive: the fewest values, the most, and what they are.
_VALUES = {
    "origin": (1, 1, "an address"),
    "end": (0, 1, "nothing more"),
    "start": (1, 1, "a label"),
    "section": (0, 0, "nothing more"),
    "constant": (1, 1, "a number"),
    "word": (1, 1, "one number or label"),
    "variable": (0, 1, "one number or label, or none"),
    "words": (1, _MANY, "numbers or labels"),
    "space": (1, 2, "a number of cells"),
    "string": (1, 1, "a text in double quotes"),
    "text": (1, 1, "a text in double quotes"),
}


def unknown(grammar: Grammar, language: Language, word: Token, following: Token | None) -> Mistake:
    description = grammar.description
    if looks_like_comment(word.text) or not (word.text[0].isalpha() or word.text[0] in "._"):
        return unexpected(word, "a mnemonic", _comment_mark(grammar))
    likely = language.likely_mnemonic(word.text, grammar.spelling.values())
    if description.labels == "colon" and following and following.text.lower() in grammar.spelling:
        help = f"a label needs a colon: {word.shown}:"
        return Mistake(word, "missing-colon", f"unknown mnemonic {word.quoted}", help, fix=f"{word.shown}:")
    if word.text[0] == "." and description.directives:
        help = f"the directives are {', '.join(description.directives)}"
        return Mistake(word, "unknown-directive", f"unknown directive {word.quoted}", help).suggesting(likely)
    return unknown_mnemonic(word, likely, list(description.spellings))


def bad_label(grammar: Grammar, word: Token) -> Mistake:
    if grammar.number(word.text) is not None:
        return Mistake(
            word, "bad-name", f"{word.quoted} is a number, so it cannot be a label", "use another name"
        )
    if word.text.lower() in grammar.registers:
        return Mistake(
            word, "bad-name", f"{word.text} is a register, so it cannot be a label", "use another name"
        )
    return foreign_character(word, "a label") or unexpected(
        word, "a label or a mnemonic", _comment_mark(grammar)
    )


def stray_colon(keyword: Token, colon: Token) -> Mistake:
    message = f"{keyword.text} is not taken for a label, although it has a colon"
    help = "delete the colon, or give the label another name"
    return Mistake(keyword, "stray-colon", message, help).replacing(colon, " ")


def ornament(grammar: Grammar, marks: Token) -> Mistake:
    mark = _comment_mark(grammar)
    help, fix = mark and f"a comment starts with {mark}", mark and mark + marks.shown
    return Mistake(marks, "ignored-text", "these marks mean nothing, and are ignored", help, fix)


def bad_operands(grammar: Grammar, keyword: Token, misfits: Sequence[Misfit]) -> Mistake:
    """Told of the forms that fit furthest."""
    found = max((misfit.found for misfit in misfits), key=lambda token: token.column)
    furthest = [
        misfit.expected
        for misfit in misfits
        if (misfit.found.column, misfit.found.text) == (found.column, found.text)
    ]
    name = grammar.spelling[keyword.text.lower()]
    shapes = list(dict.fromkeys(f"{name} {misfit.form.template.shape}".strip() for misfit in misfits))
    help = f"the form is {shapes[0]}" if len(shapes) == 1 else f"the forms are {' and '.join(shapes)}"
    files = [
        slot.kind for slot in furthest if isinstance(slot, Slot) and slot.kind in grammar.description.files
    ]
    if files and found.text and not found.text.lstrip("#+-").isdecimal():
        registers = [grammar.description.registers[at].name for at in grammar.description.files[files[0]]]
        listed = ", ".join(registers) if len(registers) <= 4 else f"{registers[0]} to {registers[-1]}"
        help += f", and the registers are {listed}"
    expected = " or ".join(dict.fromkeys(_expectation(grammar, each) for each in furthest))
    return _unexpected(grammar, found, expected, help)


def bad_values(grammar: Grammar, keyword: Token, role: str, values: Sequence[Token]) -> Mistake | None:
    fewest, most, wanted = _VALUES[role]
    if role == "end" and grammar.description.origin is None:  # then the first origin is the start
        most = 0
    takes = f"{grammar.spelling[keyword.text.lower()]} takes {wanted}"
    if len(values) < fewest:
        return Mistake(keyword, "operand-count", f"missing operand: {takes}")
    for value in values[:most]:
        is_text = value.text.startswith('"') and role in ("string", "text", "words")
        is_value = grammar.is_value(value.text) or grammar.number_after(keyword, value.text) is not None
        if not is_text and (role in ("string", "text") or not is_value):
            is_quoted = value.text.startswith("'") and role in ("string", "text")
            return _unexpected(grammar, value, wanted, "write \" in place of '" if is_quoted else None)
    if len(values) > most:
        if is_digit_group(values[most - 1 : most + 1]):
            takes = "write a number without commas"
        return _unexpected(grammar, values[most], "the end of the line", takes)
    return None


def is_digit_group(pair: Sequence[Token]) -> bool:
    """Whether two values look like one number with a comma in it, such as 1,000."""
    if len(pair) != 2 or pair[0].source or pair[1].column != pair[0].end + 1:
        return False
    first, second = pair[0].text.lstrip("#+-"), pair[1].text
    return (
        first.isdecimal() and first[0] != "0" and second.isdecimal() and len(second) == 3 and second[0] == "0"
    )


def out_of_range(
    grammar: Grammar, keyword: Token, form: Form, slot: Slot, token: Token, value: int, is_label: bool
) -> Mistake:
    allowed, name = form.allowed(slot), grammar.spelling[keyword.text.lower()]
    if allowed.start <= value < allowed.stop:
        what = "the distance to " * (is_label and slot.kind in RELATIVE_KINDS) + token.quoted
        return Mistake(
            token, "out-of-range", f"{what} is {value}, but {name} needs a multiple of {allowed.step}"
        )
    if slot.kind == "relative" or (is_label and slot.kind == "offset"):
        message = f"{token.quoted} is out of reach: it is {counted(abs(value), 'cell')}"
        message += f" {'ahead' if value > 0 else 'back'}, and {name} reaches {allowed[0]} to {allowed[-1]}"
        return Mistake(
            token,
            "out-of-range",
            message,
            "move it closer, or keep its address in a cell nearby and go through that",
        )
    what = excerpt(token.text.strip("'")) if token.text.startswith("'") else token.quoted
    if is_label or token.text.startswith("'"):
        what += f", which is {value},"
    message = f"{what} does not fit: {name} takes {allowed[0]} to {allowed[-1]} here"
    if slot.kind == "offset":
        return Mistake(
            token, "out-of-range", message, "a number here is a distance, not an address: use a label"
        )
    if slot.kind in ("address", *CODE_KINDS):
        return Mistake(token, "out-of-range", message)
    # Whoever writes xFFFF, or x1F for five bits, is thinking of the bits of -1.
    sizes = (grammar.description.words.size, allowed.stop - allowed.start)
    same_bits = [value - size for size in sizes if allowed.start <= value - size < 0]
    if same_bits and not is_label and not token.text.lstrip("#$+").isdecimal():
        return Mistake(
            token,
            "out-of-range",
            message,
            f"for the same bits, write {same_bits[0]}",
            grammar.isa.literal(same_bits[0]),
        )
    return Mistake(token, "out-of-range", message, "keep the number in a cell, and load it from there")


def _unexpected(grammar: Grammar, token: Token, expected: str, help: str | None) -> Mistake:
    """Where # starts a number, nobody meant a comment by it."""
    marks = (*grammar.description.numbers, *grammar.punctuation)
    return unexpected(token, expected, None if token.text.startswith(marks) else _comment_mark(grammar), help)


def _expectation(grammar: Grammar, expected: str | Slot | None) -> str:
    if not isinstance(expected, Slot):
        return f"'{expected}'" if expected else "the end of the line"
    if expected.kind in grammar.description.files:
        return "a register"
    if expected.names:
        return f"one of {', '.join(expected.names)}"
    return "a label or a number" if expected.kind in ("address", *CODE_KINDS) else "a number"


def _comment_mark(grammar: Grammar) -> str | None:
    return next(iter(grammar.description.comments), None)
