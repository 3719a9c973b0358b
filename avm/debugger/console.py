"""The input and output of a program under the debugger."""

from collections.abc import Callable

from avm.core.stops import NeedInput
from avm.core.streams import Input, Output


class Console:
    """Output goes to `sink`, once however often it is replayed. Without a sink it is kept for `text`."""

    def __init__(self, input: str | None, sink: Callable[[str], object] | None, limit: int | None) -> None:
        self.prompt = ""  # for a person, from the read that waits
        self.cut_short = False  # whether the next instruction has printed already, and then stopped
        self._given: list[str] = []
        self._ended = False
        self._printed = bytearray()
        self.input = Input(fetch=self._fetch) if input is None else Input(input)
        self.output = Output(sink or self._keep, limit)

    def give(self, text: str) -> None:
        """More input. A line counts once its line end has come."""
        if text:
            self._given.append(text.replace("\r\n", "\n").replace("\r", "\n"))

    def end(self) -> None:
        self._ended = True

    def text(self, most: int | None = None) -> str:
        """What has been printed by the present step, or its last `most` bytes. Going back shortens it."""
        end = self.output.shown if self.cut_short else self.output.size
        return self._printed[0 if most is None else max(0, end - most) : end].decode("utf-8", "ignore")

    def start_again(self) -> None:
        self.input.position = (0, 0)
        self.output.rewind(0)
        self.forget_future()

    def forget_future(self) -> None:
        """What is printed from here on is new, though other text once followed."""
        self.output.shown = self.output.size
        self.cut_short = False
        del self._printed[self.output.size :]

    def _keep(self, text: str) -> None:
        self._printed += text.encode("utf-8", "replace")

    def _fetch(self, prompt: str) -> str:
        if not self._given and not self._ended:
            self.prompt = prompt
            raise NeedInput
        text = "".join(self._given)
        self._given.clear()
        return text
