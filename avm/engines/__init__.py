"""The engines. They know no machine, only the operations of `avm.core.ops`.

evaluator     runs one instruction, exactly
tracer        turns instructions into blocks of simple statements (`ir`)
regions       chooses the blocks around a hot spot, and `loops` finds their nesting
python_code   writes a region as a Python function, which `interpreter` runs
wasm_text     writes a region as WebAssembly, which `native` runs
tiers         decides when the native engine takes over
"""
