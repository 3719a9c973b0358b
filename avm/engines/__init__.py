"""The engines. They know no machine, only the operations of `avm.core.ops`.

`evaluator` runs one instruction, exactly. `interpreter` adds generated Python for hot code, `native`
runs WebAssembly, and `tiers` shares a run between the two. Both get their code from `compiler`.
"""
