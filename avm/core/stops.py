"""The ways in which an instruction can fail to complete. It is then not counted as a step."""

from common.stops import BadNumber as BadNumber
from common.stops import Fault as Fault
from common.stops import Stop as Stop


class LimitReached(Stop):
    """The run used up its steps, time, output or memory."""


class NoMemory(LimitReached):
    """The computer, and not the program, is at its limit."""


class Interrupted(Stop):
    """The user pressed Ctrl-C, or Pause."""


class NeedInput(Stop):
    """A read must wait. The instruction runs afresh once there is more input."""


class HeapFull(Stop):
    """A string does not fit the heap. The evaluator makes room, and runs the instruction afresh."""

    def __init__(self, characters: int, size: int) -> None:
        super().__init__()
        self.characters = characters
        self.size = size  # in bytes


class EngineFailure(Exception):
    """An engine cannot make its code. Nothing is lost by that, as a lower tier can go on with the run."""
