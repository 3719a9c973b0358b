"""The engines. They know no machine, only the operations of `avm.core.ops`.

run                 one run of a program, which every tool drives
tiers, tuning       when it moves from the evaluator to a faster engine
evaluator           runs one instruction exactly, and finds every fault
stepper             the evaluator, with what a probe and the profile want to know
native              the native engine: an interpreter in WebAssembly, and compiled regions
native_code         those two for one program, which all its runs share
mailbox             the memory through which Python talks to them
wasm_runtime        what runs WebAssembly: `wasmtime_runtime`, or a browser
python_engine       the evaluator with generated Python, for computers that have neither
experience          what a program's runs have shown
compiler/           from instructions to WebAssembly or Python
primitives          arithmetic, in both of those languages
routines/           strings, input and output, likewise
stop_message        the message for a fault or a limit
"""
