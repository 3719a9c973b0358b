"""From hot instructions to Python or WebAssembly, in this order:

1. `survey` knows where the program jumps, and `regions` chooses the code around a hot spot.
2. `tracer` and `blocks` turn that code into the statements of `ir`, leaving out what `facts` make needless.
3. `loops` finds how the blocks nest.
4. `python_code` writes them as Python; `wasm_text` and `wasm_flow` write them as WebAssembly.
"""
