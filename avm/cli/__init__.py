"""The command layer: the only part of `avm` that prints or exits."""
