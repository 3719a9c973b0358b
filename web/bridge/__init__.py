"""The IDE's way into `asm` and `avm`. It runs in the worker; src/protocol.ts describes what it answers.

requests     a method's name and JSON in, JSON out
job          a program on its way through the assembler
session      one program under the debugger, advanced a moment at a time
stops        its breakpoints and watchpoints
transcript   its output and input, as the console shows them
history      the watch's earlier values, and the statistics of earlier runs
panels       a session as the page shows it
native       the browser's WebAssembly engine, for the native engine
catalog      the instruction tables and samples, which the build writes into the page
"""

from typing import Any

Json = dict[str, Any]
