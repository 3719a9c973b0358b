"""Each machine's language: a `SYNTAX` that translates, formats and disassembles it."""
