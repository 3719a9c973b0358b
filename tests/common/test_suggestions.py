import pytest

from common.diagnostics import closest
from common.machines.ace import BY_MNEMONIC


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("iad", "iadd"),
        ("bar", "bra"),
        ("icpm", "icmp"),
        ("cal", "call"),
        ("SPRNT", "sprint"),
        ("xyzzy", None),
    ],
)
def test_the_likeliest_mnemonic(typed, meant):
    assert closest(typed, BY_MNEMONIC) == meant
