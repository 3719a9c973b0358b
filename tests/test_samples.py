"""Every sample against its golden files. `make golden` writes them afresh."""

import pytest

import avm
from tests.golden import SOURCES, golden_files, input_of
from tests.support import load_source

TOO_LONG_TO_INTERPRET = 5_000_000


def name(source):
    return f"{source.parent.name}/{source.stem}"


@pytest.mark.parametrize("source", SOURCES, ids=name)
def test_golden_files(source):
    for path, text in golden_files(source).items():
        assert path.read_bytes().decode() == text, path.name


@pytest.mark.parametrize("source", SOURCES, ids=name)
def test_both_engines_give_the_same(source):
    program = load_source(source.read_text("utf-8"))
    interp, native = (
        avm.run(program, input_of(source), engine=engine, max_steps=TOO_LONG_TO_INTERPRET)
        for engine in ("interp", "native")
    )
    assert (interp, interp.drawing) == (native, native.drawing)
