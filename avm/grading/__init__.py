"""Marking a class. Everything here returns data: `avm.cli.grade` prints it.

spec, submissions -> preparing (a few `asm` calls) -> worker (runs the cases) -> marks -> reports
"""
