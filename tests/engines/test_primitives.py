"""Each primitive gives the same answer in Python and in WebAssembly, and C's answer."""

import math
from itertools import product

import pytest
import wasmtime

from avm.engines.primitives import FUNCTIONS, PRIMITIVES

DOUBLES = (0.0, -0.0, 1.0, -1.5, 2.0, 1e308, 5e-324, math.inf, -math.inf, math.nan)


def argument_values(name, bits):
    """WebAssembly's type and the values to try, for each argument."""
    half = 1 << bits - 1
    word = (f"i{bits}", (0, 1, -1, 2, -7, 31, 33, 64, 2**30, -(2**30), half - 1, -half))
    truth, double = ("i32", (False, True)), ("f64", DOUBLES)
    special = {
        "select": [truth, word, word],
        "both": [truth, truth],
        "either": [truth, truth],
        "not": [truth],
        "outside": [word, (word[0], (-half, -1, 0)), (word[0], (1, 33, half - 1))],
        "div": [word, (word[0], word[1][1:])],
        "rem": [word, (word[0], word[1][1:])],
        "to_int": [("f64", (0.0, -0.9, 2.5, -2147483648.9, 2147483647.9))],
    }
    count = 2 if "{1}" in PRIMITIVES[name].wasm else 1
    return special.get(name) or [double if name.startswith("f") else word] * count


@pytest.mark.parametrize("bits", [32, 64])
@pytest.mark.parametrize("name", PRIMITIVES)
def test_python_and_webassembly_agree(name, bits):
    types, values = zip(*argument_values(name, bits), strict=True)
    result = {"int": f"i{bits}", "double": "f64", "truth": "i32"}[PRIMITIVES[name].result]
    body = PRIMITIVES[name].wasm.format(*(f"(local.get {n})" for n in range(3)), i=f"i{bits}")
    store = wasmtime.Store()
    text = f'(module (func (export "f") (param {" ".join(types)}) (result {result}) {body}))'
    native = wasmtime.Instance(store, wasmtime.Module(store.engine, text), []).exports(store)["f"]
    for arguments in product(*values):
        expected = native(store, *(int(a) if isinstance(a, bool) else a for a in arguments))
        found = FUNCTIONS[bits][name](*arguments)
        assert repr(int(found) if isinstance(found, bool) else found) == repr(expected), arguments


@pytest.mark.parametrize(
    ("name", "a", "b", "expected"),
    [
        ("div", -7, 2, -3),
        ("div", -(2**31), -1, -(2**31)),
        ("rem", -7, 2, -1),
        ("rem", 7, -2, 1),
        ("add", 2**31 - 1, 1, -(2**31)),
        ("shl", 1, 33, 2),
        ("shr", -8, 1, -4),
        ("shr_zero", -8, 28, 15),
        ("fdiv", -1.0, 0.0, -math.inf),
    ],
)
def test_results_are_those_of_c(name, a, b, expected):
    assert FUNCTIONS[32][name](a, b) == expected
