"""The IDE's way into `asm` and `avm`. It runs in the worker; src/protocol.ts describes what it answers.

requests   a method's name and JSON in, JSON out
sources    checking, formatting and opening programs
session    one program under the debugger, advanced a moment at a time
panels     a session as the page shows it
listener   feeds the watch panel as the program runs
ledger     the statistics of this run, of all runs, and of a kept one
catalog    the instruction tables and samples, which the build writes into the page
"""

from typing import Any

Json = dict[str, Any]
