"""A program's dialogue with its user: what it has printed, what it was given, and what waits to be read."""

import re
from codecs import getincrementaldecoder
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from avm.debugger import Debugger
from bridge import Json

# Of a flood of output, the terminal gets the start, where a program draws its frame, and the end.
_HEAD_BYTES, _TAIL_BYTES = 16 << 10, 256 << 10
_TAIL_LINES = 1100  # more than the terminal keeps
_ECHO_CHARACTERS = 50_000

_CANCEL = "\x18"  # ends an escape sequence that has been cut short
_COLOUR = re.compile(rb"\x1b\[[0-9;:]*m")
_LINE_OR_SEQUENCE = re.compile(rb"[\r\n\x1b]")
_NUMBER = re.compile(r"[-+]?\.?\d\S*")

Piece = tuple[str, str]  # "output" or "input", and the text


class Typed(NamedTuple):
    text: str
    ends_input: bool


class Echo(NamedTuple):
    step: int  # at which the input was given
    offset: int  # the bytes printed before it
    text: str


class Transcript:
    """For one run. The page's terminal is sent only what is new, unless the run has gone back."""

    def __init__(self, debugger: Debugger, printed: bytearray) -> None:
        """The debugger's sink adds to `printed`, which after going back holds future output too."""
        self.typed_ahead: deque[Typed] = deque()
        self._debugger, self._printed = debugger, printed
        self._echoes: list[Echo] = []
        self._taken_back: dict[int, str] = {}  # by step
        self._decoder = getincrementaldecoder("utf-8")("replace")
        self._bytes_sent = self._echoes_sent = 0
        self._must_redraw = True
        self._has_gap = False

    # Input.

    @property
    def typed_before(self) -> str:
        """The line that this read was given, before the user went back over it."""
        lines = self._taken_back.get(self._debugger.steps, "").splitlines()
        return lines[0] if len(lines) == 1 and not self._debugger.machine.reads_keys else ""

    @property
    def was_typed(self) -> bool:
        """Whether the latest input was one line or key, rather than a file or a pasted text."""
        return bool(self._echoes) and self._echoes[-1].text.count("\n") <= 1

    def answer_read(self) -> bool:
        """Give the waiting read the next thing that was typed. False if there is none."""
        if not self.typed_ahead:
            return False
        text, ends_input = self.typed_ahead.popleft()
        self._echoes.append(Echo(self._debugger.steps, self._size, text))
        self._debugger.console.give(text)
        if ends_input:
            self._debugger.console.end()
        return True

    def rest_of(self, sample: str) -> str:
        """What is left of the sample input, when the answers so far have taken the place of its start."""
        typed = "".join([*(echo.text for echo in self._echoes), *(text for text, _ in self.typed_ahead)])
        if self._debugger.machine.reads_keys:
            return sample[len(typed) :]
        return _after_answers(sample, typed.split("\n")[:-1])

    def take_back(self) -> bool:
        """Forget the input that was given at the present step or later. False if there was none."""
        kept = len(self._echoes)
        while self._echoes and self._echoes[-1].step >= self._debugger.steps:
            echo = self._echoes.pop()
            self._taken_back[echo.step] = echo.text
        self._must_redraw |= len(self._echoes) < self._echoes_sent
        return len(self._echoes) < kept

    # Output.

    def text(self) -> str:
        return self._printed[: self._size].decode("utf-8", "replace")

    def drop_lost_future(self) -> None:
        """After an edit or new input, the program prints other text where the undone output stood."""
        del self._printed[self._debugger.console.output.shown :]

    def update(self) -> Json:
        """What brings the terminal from the last update to the present step."""
        end = self._size
        redraws = self._must_redraw or end < self._bytes_sent
        if redraws:
            self._bytes_sent = self._echoes_sent = 0
            self._must_redraw = self._has_gap = False
            self._decoder.reset()
        pieces: list[Piece] = []
        head_end, tail_start = self._bytes_sent + _HEAD_BYTES, self._tail_start(end)
        if head_end < tail_start:
            pieces += self._pieces_up_to(head_end)
            pieces.append(self._skip_to(tail_start))
        pieces += self._pieces_up_to(end)
        if self._debugger.state.halted:
            pieces.append(("output", self._decoder.decode(b"", final=True)))
        return {
            "redraws": redraws,
            "pieces": [piece for piece in pieces if piece[1]],
            "hasGap": self._has_gap,
        }

    @property
    def _size(self) -> int:
        console = self._debugger.console
        return min(len(self._printed), console.output.shown if console.cut_short else console.output.size)

    def _tail_start(self, end: int) -> int:
        if end - self._bytes_sent <= _HEAD_BYTES:
            return 0
        start = max(0, end - _TAIL_BYTES)
        earlier, *lines = self._printed[start:end].rsplit(b"\n", _TAIL_LINES)
        # Lines that only scroll push all earlier ones out. An escape sequence may move the cursor back up.
        if len(lines) == _TAIL_LINES and self._printed.find(b"\x1b", start + len(earlier), end) < 0:
            return start + len(earlier)
        boundary = _LINE_OR_SEQUENCE.search(self._printed, start, start + _HEAD_BYTES)
        return boundary.start() if boundary else start

    def _pieces_up_to(self, end: int) -> Iterator[Piece]:
        for echo in self._echoes_up_to(end):
            # A program that reads keys shows them itself, if it wants them seen.
            if not self._debugger.machine.reads_keys:
                yield self._output_up_to(echo.offset)
                yield "input", echo.text[-_ECHO_CHARACTERS:]
        yield self._output_up_to(end)

    def _echoes_up_to(self, end: int) -> list[Echo]:
        due = [echo for echo in self._echoes[self._echoes_sent :] if echo.offset <= end]
        self._echoes_sent += len(due)
        return due

    def _output_up_to(self, end: int) -> Piece:
        start, self._bytes_sent = self._bytes_sent, max(end, self._bytes_sent)
        return "output", self._decoder.decode(self._printed[start:end])

    def _skip_to(self, end: int) -> Piece:
        """Only the colour that was chosen last carries over the gap."""
        last_sequence = self._printed.rfind(b"\x1b", self._bytes_sent, end)
        colour = _COLOUR.match(self._printed, last_sequence) if last_sequence >= 0 else None
        self._echoes_up_to(end)
        self._decoder.reset()
        self._bytes_sent, self._has_gap = end, True
        return "output", _CANCEL + (colour[0].decode() if colour else "")


def _after_answers(sample: str, answers: Sequence[str]) -> str:
    """A line stands for a line of the sample, but numbers stand for numbers: `3` leaves `4` of `3 4`."""
    for answer in answers:
        if not _holds_numbers(sample.lstrip().partition("\n")[0]):
            sample = sample.partition("\n")[2]
        elif words := answer.split():
            count = len(words) if _holds_numbers(answer) else 1
            sample = re.sub(r"\s*\S+[^\S\n]*\n?", "", sample, count=count)
    return sample


def _holds_numbers(line: str) -> bool:
    return bool(line.split()) and all(map(_NUMBER.fullmatch, line.split()))
