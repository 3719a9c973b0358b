"""What a cell or a register holds: so many bits, or so many decimal digits."""

from common.description.mistakes import DescriptionMistake, number_in, one_of

_DIGITS = "0123456789abcdef"
_LONGEST_NUMBER = 80  # one that is too long for any machine need only stay too large


class Word:
    base: int
    unit: str  # what one of its digits is called
    values: range  # what it can hold
    accepted: range  # what a source or the input may give it

    def __init__(self, width: int, signed: bool, overflow: str, shown: str | None) -> None:
        self.width = width
        self.size: int = self.base**width
        self.signed = signed
        self.wraps = one_of("overflow rule", overflow, ("wrap", "fault")) == "wrap"
        self.shown = shown
        self.presentation = str(shown or "").partition("}")[0][-1:]  # the format's type, such as x for hex
        try:
            if shown is not None and shown.format(0) == shown.format(1):
                raise ValueError
        except (ValueError, LookupError, AttributeError):
            help = 'write a format for one number, such as "0x{:04X}" or "{:03d}"'
            raise DescriptionMistake(f"shown={shown!r} cannot show a number", help) from None

    def wrap(self, value: int) -> int:
        """What is left of a value when its high digits are dropped."""
        raise NotImplementedError

    def digits(self, value: int) -> str:
        """Every digit, as a listing or an object file has them."""
        raise NotImplementedError

    def text(self, value: int) -> str:
        if self.shown is None or not self.accepted.start <= value < self.accepted.stop:
            return str(value)
        shows_bits = self.base == 2 and self.presentation in ("x", "X", "b", "o")
        return self.shown.format(value % self.size if shows_bits else value)


class Bits(Word):
    """A binary word. A signed one is in two's complement."""

    base, unit = 2, "bit"

    def __init__(
        self, width: int, *, signed: bool = False, overflow: str = "wrap", shown: str | None = None
    ) -> None:
        super().__init__(number_in("the number of bits", width, range(1, 65)), signed, overflow, shown)
        half = self.size // 2
        self.values = range(-half, half) if signed else range(self.size)
        self.accepted = range(-half, self.size)

    def wrap(self, value: int) -> int:
        half, mask = self.size // 2, self.size - 1
        return (value + half & mask) - half if self.signed else value & mask

    def digits(self, value: int) -> str:
        return f"{value % self.size:0{(self.width + 3) // 4}x}"


class Digits(Word):
    """A decimal word. A signed one has a sign besides its digits."""

    base, unit = 10, "digit"

    def __init__(
        self, width: int, *, signed: bool = True, overflow: str = "fault", shown: str | None = None
    ) -> None:
        super().__init__(number_in("the number of digits", width, range(1, 19)), signed, overflow, shown)
        self.values = self.accepted = range(1 - self.size if signed else 0, self.size)

    def wrap(self, value: int) -> int:
        return -(-value % self.size) if self.signed and value < 0 else value % self.size

    def digits(self, value: int) -> str:
        return f"{'-' * (value < 0)}{abs(value):0{self.width}}"


def word_type(what: str, word: Word) -> Word:
    if not isinstance(word, Word):
        raise DescriptionMistake(f"{what} must be Bits(...) or Digits(...), not {word!r}")
    return word


def of_base(text: str, base: int) -> int | None:
    """The value of digits with an optional sign, or None for any other text."""
    digits = (text[1:] if text.startswith(("+", "-")) else text).lower()
    if not digits or digits.strip(_DIGITS[:base]):
        return None
    magnitude = int(digits.lstrip("0")[:_LONGEST_NUMBER] or "0", base)
    return -magnitude if text[0] == "-" else magnitude


def in_base(value: int, base: int) -> str:
    if value < 0:
        return "-" + in_base(-value, base)
    return (in_base(value // base, base) if value >= base else "") + _DIGITS[value % base].upper()
