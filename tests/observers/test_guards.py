"""No report or drawing replaces a program, though it be another than the one that runs."""

import pytest

from tests.observers.observing import SUM
from tests.support import command


@pytest.mark.parametrize("victim", ["victim.asm", "prog.txt"])
@pytest.mark.parametrize("options", ["--trace --report", "--plot", "--stats-save --stats-file"])
def test_a_program_is_spared(tmp_path, options, victim):
    for name in ("sum.asm", victim):
        (tmp_path / name).write_text(SUM)
    done = command("avm", "sum.asm", *options.split(), victim, cwd=tmp_path)
    assert done.code == 1 and "would replace a program" in done.stderr
    assert (tmp_path / victim).read_text() == SUM


def test_an_older_trace_is_replaced(tmp_path):
    (tmp_path / "sum.asm").write_text(SUM)
    codes = [command("avm", "sum.asm", "--trace", "--report", "t.txt", cwd=tmp_path).code for _ in range(2)]
    assert codes == [0, 0]
