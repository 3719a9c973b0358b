"""Faults. They are here, and not in `avm`, so that a machine's description can raise them."""


class Stop(Exception):
    """An instruction could not complete. `address` is the one to blame, if that is not the one at the pc."""

    def __init__(self, message: str = "", help: str | None = None, address: int | None = None) -> None:
        super().__init__(message)
        self.help = help
        self.address = address


class Fault(Stop):
    """The program did something that its machine forbids."""


class BadNumber(Stop):
    """A text does not spell the number that was asked for. Each machine words its own fault for this."""

    def __init__(self, text: str | None) -> None:
        super().__init__()
        self.text = text  # None at the end of the input
