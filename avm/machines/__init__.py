"""Each machine's semantics: a `MACHINE` class, written in the operations of `avm.core.ops`."""
