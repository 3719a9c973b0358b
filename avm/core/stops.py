"""The ways in which an instruction can fail to complete. It is then not counted as a step."""


class Stop(Exception):
    """`address` is the instruction to blame, where that is not the one at the pc."""

    def __init__(self, message: str = "", help: str | None = None, address: int | None = None) -> None:
        super().__init__(message)
        self.help = help
        self.address = address


class Fault(Stop):
    """The program did something that its machine forbids."""


class LimitReached(Stop):
    """The run used up its steps, time, output or memory."""


class Interrupted(Stop):
    """The user pressed Ctrl-C, or Pause."""


class NeedInput(Stop):
    """A read must wait. The instruction runs afresh once there is more input."""
