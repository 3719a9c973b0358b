from collections import Counter

import pytest

from tests.agreement import KINDS, check


@pytest.mark.parametrize("kind", KINDS)
def test_random_programs_end_the_same_on_every_engine(kind):
    steps = sum((check(kind, seed) for seed in range(50 if KINDS[kind] == "ace" else 30)), Counter())
    # Agreeing means little unless each tier did a good part of the work.
    assert steps["native"] > steps["steps"] / 2
    assert steps["native and compiled"] > steps["steps"] / 5
    assert steps["generated Python"] > steps["steps"] / 50
