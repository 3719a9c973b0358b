"""The numbers that decide when a run moves to a faster tier. No result depends on them.

Costs are counted in steps and not in seconds, so that a run always goes the same way.
"""

from typing import NamedTuple


class Costs(NamedTuple):
    """For one compiler. The steps are those of the tier below it."""

    interval: int  # the steps between two reviews of the profile
    hot: int  # how often a jump must have gone to an address for a region to start there
    warm: int  # and for a region to take the code in
    instruction: int  # the steps that take as long as compiling one instruction
    allowance: int  # a program with no more warm instructions is compiled whole and at once
    largest: int  # the instructions in one region of a larger program
    largest_refined: int  # and in a region on which the compiler spends more


class Tuning(NamedTuple):
    first_steps: int = 1000  # these are the evaluator's, since setting up anything faster takes longer
    slice: int = 50_000_000  # between slices, the run looks at the clock and at Ctrl-C, and shows its output
    buffer_bytes: int = 1 << 18  # for input and for output
    native: Costs = Costs(
        3_000_000, hot=1000, warm=8, instruction=14_000, allowance=7000, largest=2000, largest_refined=1500
    )
    python: Costs = Costs(
        15_000, hot=40, warm=16, instruction=40, allowance=0, largest=300, largest_refined=100
    )


_AT_ONCE = Costs(40, hot=3, warm=1, instruction=1, allowance=1000, largest=300, largest_refined=300)

# For checking the engines against each other: even a short run goes through every tier.
EAGER = Tuning(first_steps=0, native=_AT_ONCE, python=_AT_ONCE)
