from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from avm.debugger import DebugError
from tests.debugger.helpers import COUNTER, debugger_for, value


@pytest.fixture(scope="module")
def debugger():
    debugger = debugger_for(COUNTER)
    debugger.step(11)  # r0 = 2, total = 3
    return debugger


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        "r0": 2,
        "$R0": 2,
        "r63": 7,
        "total": 3,
        "total + 1": 4,
        "table": 10,
        "table+2": 30,
        "table + 2 * 2": 14,
        "table[r0]": 30,
        "table[total]": 40,
        "[table + r0]": 30,
        "&table": 1,
        "&table[2]": 3,
        "*r1": 3,
        "[[r1]]": 30,
        "val val total": 30,
        "con half": 5,
        "[sp]": None,
        "loop": 1,
        "pc == loop && steps = 11": 1,
        "cond == less": 1,
        "half * 3": 1.5,
        "1e-2": 0.01,
        'name + "\\n"': "Ada\n",
        "name < \"B\" and not 'a' <> 97": 1,
        "-7 / 2": -3,
        "-7 % 2": -1,
        "10 - 3 - 2": 5,
        "(1 + 2) * 0x10": 48,
        "r0 & 1 == 0": 1,
        "1 || 1 / 0": 1,
        "0 && 1 / 0": 0,
    }.items(),
)
def test_value(debugger, text, expected):
    assert repr(value(debugger, text)) == repr(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    {
        "totl": "no register or label 'totl'",
        "_input": "no register or label",
        "1 +": "a value is missing",
        "[r0": "a closing ] is missing",
        "1 2": "unexpected '2'",
        "[-1]": "address -1 is outside memory",
        "[[half]]": "an int is needed, not 0.5",
        "1 / 0": "division by zero",
        "name * 999999999999": "cannot work on",
        "1 << 99999999999": "too large",
        "(" * 5000: "too long",
    }.items(),
    ids=lambda text: text[:20],
)
def test_error(debugger, text, message):
    with pytest.raises(DebugError, match=message):
        value(debugger, text)


WORDS = "r0 total name half table [sp] [ ] ( ) & * - + / % << >> < == ! ~ && 0 1e999 -1 ' \" $ . é ²".split()  # noqa: SIM905


@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=3), max_size=7).map(" ".join))
def test_any_text_has_a_value_or_an_error(debugger, text):
    with suppress(DebugError):
        assert isinstance(value(debugger, text), int | float | str | None)
