"""Seeing what a run does. This layer returns data and text, and never prints: `avm` and the IDE share it.

statistics   `Statistics.of(machine, run.tally.runs)`, `a + b`, `compare(a, b)`, and the table as text
saved        `to_text` and `from_text`: the `.sta` format
profile      `counts_by_line(machine, run.tally.runs)`, and the source with bars as text
watch        `Watch`: a text whose names are filled in, under the five `Switches`
mentions     the names in a watch's list or text
trace        `Tracer`: a line of text for each instruction
driving      `drive`: takes a run to its end, and feeds a watch and a tracer on the way
"""
