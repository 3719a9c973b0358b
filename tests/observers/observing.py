"""Programs and helpers that the observers' tests share."""

from avm.core.machine import Options
from avm.core.state import Limits
from avm.core.streams import Input, Output
from avm.engines.run import Run
from tests.support import load_source

# 11 steps. Memory changes six times: Sum, N, Sum, N, Sum, N.
SUM = """\
// adds 3 + 2 + 1
loop adr Sum := val Sum + val N
     adr N := val N - con 1
     if val N > con 0 then goto con loop
     goto con end
     nop
end  stop
N    con 3
Sum  con 0
Far := con 100
"""


def new_run(source=SUM, machine="3aa", input="", max_steps=None):
    program = load_source(source, machine)
    return Run(program.on_machine(Options()), Limits(max_steps), Input(input), Output(len))
