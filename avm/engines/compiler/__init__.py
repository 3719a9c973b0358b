"""From instructions to WebAssembly or Python, in this order:

1. `recorder` runs an instruction's semantics on `placeholders` and on stand-ins for its `operands`, which
   gives the tree of its `outcomes`. `probes` adds breakpoints and watchpoints.
2. `templates` shares those recordings between instructions, and `code` decodes a program into them.
3. `tracer` turns templates into the statements of `ir`. `nodes`, `facts` and `guesses` leave out what is
   needless. One template alone becomes a handler of `wasm_interpreter`.
4. `regions` chooses hot code from its `control_flow`, and `inlining` orders it. `blocks` traces it, and
   carries facts from block to block in `signatures`. `loops` finds how the blocks nest.
5. `python_code` writes a region as Python, and `wasm_region` as WebAssembly. `writer` is what they share.
   `wasm_text` writes the statements, `wasm_flow` the jumps, and `wasm_routines` strings, input and output.
"""
