"""Routines between numbers and their text.

Doubles are converted exactly. The native text multiplies by a power of ten that is given as the sum of two
doubles, which is right to about 30 digits. Where that leaves the rounding in doubt, it gives up.
"""

from avm.core.state import State
from avm.core.stops import BadNumber
from avm.engines.routines.strings import text_of
from avm.engines.routines.table import native, routine
from common.numbers import BLANKS, double_text, parse_decimal, parse_double

LARGEST_POWER = 250


# Writing: each gives the address after what it wrote.
native("""
def write_digits(at, number, count, decimals):
    end = at + count + (1 if decimals > 0 else 0)
    next = end
    while next > at:
        next -= 1
        byte[next] = ord("0") + number % 10
        number //= 10
        decimals -= 1
        if decimals == 0:
            next -= 1
            byte[next] = ord(".")
    return end

def write_int(at, number):
    byte[at] = ord("-")
    at += 1 if number < 0 else 0
    number = -number if number < 0 else number
    end = at + 1
    rest = number // 10
    power = 1
    while rest >= power:
        end += 1
        power *= 10
    at = end
    while True:
        at -= 1
        byte[at] = ord("0") + number % 10
        number //= 10
        if number == 0:
            return end

def write_double(at, number: float):
    byte[at] = ord("-")
    at += bits_of(number) >> 63
    number = abs(number)
    if number == 0.0:
        return write_int(at, 0)
    if not 1e-200 < number < 1e200:
        raise
    exponent = ((bits_of(number) >> 52) * 78913 + 63 * 4096 >> 18) - 309  # the decimal one, or too small
    while number >= power_of_ten(exponent + 1):
        exponent += 1
    scaled = number * power_of_ten(14 - exponent)
    digits = int(scaled)
    excess = scaled - float(digits) - 0.5 + product_error(number, 14 - exponent)
    if abs(excess) < 1e-9 and not 0 <= 14 - exponent <= 22:  # those powers are exact
        raise
    if excess > 0.0 or (excess == 0.0 and digits & 1):
        digits += 1
    if digits == 1_000_000_000_000_000:
        digits //= 10
        exponent += 1
    count = 15
    while digits % 10 == 0 and (count > exponent + 1 or exponent > 14):
        digits //= 10
        count -= 1
    if -4 <= exponent <= 14:
        return write_digits(at, digits, count - (exponent if exponent < 0 else 0), count - exponent - 1)
    at = write_digits(at, digits, count, count - 1)
    byte[at] = ord("e")
    byte[at + 1] = ord("-") if exponent < 0 else ord("+")
    exponent = -exponent if exponent < 0 else exponent
    return write_digits(at + 2, exponent, 2 if exponent < 100 else 3, 0)

def power_of_ten(exponent) -> float:
    return double[POWERS + 16 * exponent]

def upper_half(number: float) -> float:
    return number * 134217729.0 - (number * 134217729.0 - number)

def product_error(number: float, exponent) -> float:  # what rounding takes from number * 10**exponent
    power = power_of_ten(exponent)
    a = upper_half(number)  # products of halves are exact (Dekker's method)
    b = upper_half(power)
    error = a * b - number * power + a * (power - b) + (number - a) * b + (number - a) * (power - b)
    return error + number * double[POWERS + 16 * exponent + 8]
""")

# Reading: each leaves the address after the number in PARSED.
native("""
def is_blank(code):
    return code == ord(" ") or 9 <= code <= 13

def is_digit(code):
    return ord("0") <= code <= ord("9")

def skip_blanks(at):
    while is_blank(byte[at]):
        at += 1
    return at

def after_sign(at):
    return at + (1 if byte[at] == ord("-") or byte[at] == ord("+") else 0)

def parse_int(start):
    first = after_sign(start)
    at = first
    number = 0
    while is_digit(byte[at]):
        number = number * 10 + byte[at] - ord("0")
        at += 1
    if not 0 < at - first <= 18:
        raise
    int64[PARSED] = at
    return -number if byte[start] == ord("-") else number

def parse_double(start) -> float:
    first = after_sign(start)
    at = first
    digits = 0
    point = 0
    while is_digit(byte[at]) or (byte[at] == ord(".") and point == 0):
        if byte[at] == ord("."):
            point = at
        elif digits < 100_000_000_000_000_000:
            digits = digits * 10 + byte[at] - ord("0")
        else:
            raise
        at += 1
    if at == first + (1 if point else 0):
        raise
    exponent = point + 1 - at if point else 0
    int64[PARSED] = at
    if byte[at] == ord("e") or byte[at] == ord("E"):
        written = parse_int(at + 1)
        if written == FAILED:
            raise
        exponent += written
    if not -LARGEST_POWER <= exponent <= LARGEST_POWER:
        raise
    rounded = float(digits)
    product = rounded * power_of_ten(exponent)
    error = product_error(rounded, exponent) + float(digits - int(rounded)) * power_of_ten(exponent)
    if product + (error + product * 1e-25) != product + (error - product * 1e-25):
        raise
    return -(product + error) if byte[start] == ord("-") else product + error

def to_scratch(string):  # as bytes, with a 0 after them
    if length(string) >= SCRATCH_BYTES:
        raise
    index = 0
    while index < length(string):
        byte[SCRATCH + index] = character(string, index) if character(string, index) < 0x80 else 0
        index += 1
    byte[SCRATCH + index] = 0

def from_scratch(end):
    string = FAILED if end == FAILED else allocate(end - SCRATCH, 0, 0)
    if string != FAILED:
        copy(start_of(string), SCRATCH, end - SCRATCH)
    return string
""")


def powers_of_ten() -> list[float]:
    """For each exponent in turn, the double nearest to the power, and what that misses it by."""
    doubles = []
    for exponent in range(-LARGEST_POWER, LARGEST_POWER + 1):
        above, below = 10 ** max(exponent, 0), 10 ** max(-exponent, 0)
        numerator, denominator = (above / below).as_integer_ratio()
        doubles += [above / below, (above * denominator - numerator * below) / (below * denominator)]
    return doubles


def int_in(text: str | None, low: int, high: int) -> int:
    number = parse_decimal((text or "").strip(BLANKS))
    if number is None or not low <= number <= high:
        raise BadNumber(text)
    return number


def double_in(text: str | None) -> float:
    number = parse_double((text or "").strip(BLANKS))
    if number is None:
        raise BadNumber(text)
    return number


@routine(
    """
def of_int(number):
    return from_scratch(write_int(SCRATCH, number))
""",
    effect="heap",
    result="string",
)
def of_int(state: State, number: int) -> int:
    return state.memory.heap.new(str(number))


@routine(
    """
def of_double(number: float):
    return from_scratch(write_double(SCRATCH, number))
""",
    effect="heap",
    result="string",
)
def of_double(state: State, number: float) -> int:
    return state.memory.heap.new(double_text(number))


@routine(
    """
def to_int(string, low, high):
    number = FAILED if to_scratch(string) else parse_int(skip_blanks(SCRATCH))
    if number == FAILED or skip_blanks(int64[PARSED]) != SCRATCH + length(string):
        raise
    return number if low <= number <= high else FAILED
""",
    effect="heap",
)
def to_int(state: State, string: int, low: int, high: int) -> int:
    return int_in(text_of(state, string), low, high)


@routine(
    """
def to_double(string) -> float:
    if to_scratch(string):
        raise
    number = parse_double(skip_blanks(SCRATCH))
    if number != number or skip_blanks(int64[PARSED]) != SCRATCH + length(string):
        raise
    return number
""",
    effect="heap",
    result="double",
)
def to_double(state: State, string: int) -> float:
    return double_in(text_of(state, string))
