import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from common.machines import NAMES
from tests.agreement import check


@pytest.mark.parametrize("machine", NAMES)
def test_random_programs_end_the_same_on_every_engine(machine):
    runs = []

    @settings(max_examples=120 if machine == "ace" else 30)
    @given(st.integers(0, 2**32))
    def engines_agree(seed):
        runs.append(check(machine, seed))

    engines_agree()
    # Agreeing means little unless native code did most of the work.
    assert sum(native for _, _, native in runs) > sum(steps for _, steps, _ in runs) / 2
