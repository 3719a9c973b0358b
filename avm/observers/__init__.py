"""Seeing what a run does. This layer returns data and text, and never prints: `avm` and the IDE share it.

observed_run      `drive`: takes a run to its end, and feeds a watch and a `Tracer` on the way
profile           the source with a count on each line
statistics        the executed instructions by kind: adding and comparing runs, and the table
statistics_file   the `.sta` format
watch             `Watch`: a text whose names are filled in with values, under the five `Switches`
"""
