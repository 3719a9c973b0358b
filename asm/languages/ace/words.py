"""The words of Ace source: keywords, names, and ints, doubles and strings written as in C."""

import math
import re
from collections.abc import Container, Sequence

from asm.mistakes import Mistake, typographic_mistake, unexpected
from asm.operands import Folded
from common.diagnostics import excerpt
from common.lexer import STRING, Lexicon, Token
from common.machines.ace import BY_MNEMONIC, REGISTER_NUMBERS, SECTIONS
from common.numbers import fits, is_not_finite, parse_decimal, parse_double, wrap

LEXICON = Lexicon(comments=["#"], quotes=[STRING, r"(?<!\w)'(?:[^'\\]++|\\.?)*+'?"], separators=",:[]")
KEYWORDS = frozenset((*SECTIONS, *BY_MNEMONIC, *REGISTER_NUMBERS, "pc"))
PUNCTUATION = (",", ":", "[", "]")
CLASSIC_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
NAME = re.compile(r"\.?[A-Za-z_][A-Za-z0-9_]*")  # compilers write _start and .L1
LIKE_A_REGISTER = re.compile(r"[rR][0-9]+")
BIT_PATTERN = re.compile(r"[+-]?0(?:[xX][0-9a-fA-F]+|[0-7]+)")  # hex or octal
ESCAPES = dict(zip("abfnrtv\\'\"?", "\a\b\f\n\r\t\v\\'\"?", strict=True))
ARITHMETIC = "arithmetic on numbers and labels goes in parentheses; on registers, it takes instructions"

_ESCAPE = re.compile(r"\\(?:[0-7]{1,3}|x[0-9a-fA-F]+|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)")
_DIGITS_NEEDED = {"x": "hex digits", "u": "4 hex digits", "U": "8 hex digits"}
_SUM = re.compile(r"\w+[-+*/]\w*|[-+*/]|[-+][A-Za-z]\w*")


def keyword(word: str, labels: Container[str]) -> str | None:
    """The usual spelling of the keyword that a word stands for. `R1` or `Code` may be a label instead."""
    if word in KEYWORDS:
        return word
    if word in labels or not word.isascii():
        return None
    return word.lower() if word.lower() in KEYWORDS else word.upper() if word.upper() in SECTIONS else None


def is_label_at(words: Sequence[Token], index: int) -> bool:
    return index + 1 < len(words) and words[index + 1].text == ":" and words[index].text not in PUNCTUATION


def section_for(word: str) -> str | None:
    """The data section that takes this word as a value, going by its looks."""
    if word.startswith('"'):
        return "STRING"
    if parse_decimal(word) is not None or BIT_PATTERN.fullmatch(word):
        return "INT"
    return None if parse_double(word) is None else "DOUBLE"


def unsigned(word: str) -> int:
    """The value of hex or octal digits."""
    return int(word, 16 if "x" in word.lower() else 8)


def read_int(word: Token, expected: str = "an int", before: Token | None = None) -> int:
    """`before` is the word before it."""
    text = word.text
    if BIT_PATTERN.fullmatch(text):
        if abs(unsigned(text)) >> 32:
            help = "the most is 0xffffffff, or 037777777777 in octal"
            raise Mistake(word, "out-of-range", f"{word.quoted} does not fit 32 bits", help)
        return wrap(unsigned(text), 32)
    if (value := parse_decimal(text)) is not None:
        if value and text.lstrip("+-")[0] == "0":
            message = f"{word.quoted} starts with 0, so it is octal, which has no digits 8 and 9"
            if len(text) == 3 and before and before.text == "," and not (before.gap or word.gap):
                help = "a comma separates two values, so write a large number without it"
                raise Mistake(word, "comma-in-number", message, help).replacing(before, "")
            raise Mistake(
                word, "bad-number", message, "for a decimal number, leave out the leading 0", str(value)
            )
        if not fits(value, 32):
            help = "an int lies between -2147483648 and 2147483647"
            raise Mistake(word, "out-of-range", f"{word.quoted} does not fit 32 bits", help)
        return value
    if not text.startswith(("'", "+'", "-'")):
        raise _wrong_type(word, expected)
    character = _quoted(word, text.index("'"), "character")
    if len(character) != 1:
        help = "text goes in double quotes, in the STRING section"
        raise Mistake(word, "bad-string", "single quotes hold exactly one character", help)
    return -ord(character) if text[0] == "-" else ord(character)


def read_double(word: Token, classic: bool) -> float:
    if is_not_finite(word.text) and not classic:
        return float(word.text)
    is_folded_hex = isinstance(word, Folded) and "x" in word.text
    value = float(unsigned(word.text)) if is_folded_hex else parse_double(word.text)
    if value is None:
        help = "a double is written in decimal, like 2, -0.5 or 6.02e23"
        if is_not_finite(word.text):
            help = "a double is written in decimal; ddiv gives inf for 1.0 / 0.0, and nan for 0.0 / 0.0"
        raise _wrong_type(word, "a double", help)
    if math.isinf(value):
        help = "the largest double is about 1.8e308"
        raise Mistake(word, "out-of-range", f"{word.quoted} is too large for a double", help)
    if is_folded_hex:
        word.text = str(int(value))  # as `asm --expand` must print it
    return value


def read_string(word: Token) -> str:
    if not word.text.startswith('"'):
        raise _wrong_type(word, "a string", 'a string stands in double quotes: "like this"')
    return _quoted(word, 0, "string")


def no_such_register(name: Token) -> Mistake:
    return Mistake(name, "undefined-name", f"there is no register {name.quoted}", "they are r0 to r63")


def _wrong_type(word: Token, expected: str, help: str | None = None) -> Mistake:
    text, fix = word.text, None
    if section := section_for(text):
        help = f"a value like this belongs in the {section} section"
    elif _SUM.fullmatch(text) and not is_not_finite(text):
        help = ARITHMETIC if len(text) > 1 else f"a sign stands directly before its digits, and {ARITHMETIC}"
    elif text.endswith(";"):
        help, fix = "remove the semicolon; a comment starts with #", word.shown[:-1]
    elif text.startswith(("$", "%", "@", "&")):
        help, fix = f"write it without the {text[0]}", word.shown[1:]
    elif text.startswith("("):
        help = "memory is reached with a register in square brackets"
    mistake = unexpected(word, expected, "#", help)
    return mistake.replacing(word, fix) if fix and not mistake.fix else mistake


def _quoted(word: Token, opening: int, noun: str) -> str:
    """The text between the quote at an offset and its partner."""
    text = word.text
    quote, inside = text[opening], text[opening + 1 : -1]
    last_is_escaped = (len(inside) - len(inside.rstrip("\\"))) % 2
    if len(text) < opening + 2 or text[-1] != quote or last_is_escaped:
        help = f"close it with {quote} on the same line; a line break is written \\n, a backslash \\\\"
        raise typographic_mistake(word, only=quote) or Mistake(
            word, "bad-string", f"this {noun} is never closed", help
        )

    def unescape(escape: re.Match[str]) -> str:
        try:
            return _escaped_character(escape[0])
        except ValueError as problem:
            at = word.part(opening + 1 + escape.start(), opening + 1 + escape.end())
            raise Mistake(at, "bad-string", *problem.args) from None

    return _ESCAPE.sub(unescape, inside)


def _escaped_character(escape: str) -> str:
    """Raises `ValueError` with a message and its help."""
    letter = escape[1]
    if letter in ESCAPES:
        return ESCAPES[letter]
    if letter in "01234567":
        code = int(escape[1:], 8)
    elif len(escape) > 2:
        code = int(escape[2:], 16)
    else:
        needed = _DIGITS_NEEDED.get(letter)
        message = f"{escape} must be followed by {needed}" if needed else f"unknown escape {escape}"
        raise ValueError(message, "for a backslash itself, write \\\\")
    if letter not in "uU" and code > 0xFF:
        help = "as in C, \\x takes all the hex digits that follow; \\u takes exactly four, as in \\u20ac"
        raise ValueError(f"the escape {excerpt(escape)} is larger than \\xff (\\377)", help)
    if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
        help = "characters go up to \\U0010ffff, without the surrogates \\ud800 to \\udfff"
        raise ValueError(f"{escape} is not a Unicode character", help)
    return chr(code)
