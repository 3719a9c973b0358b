"""What each Ace instruction does. Every engine runs, or compiles, these very lines."""

from avm.core.ops import DOUBLE, EQUAL, GREATER, INT, LESS, STRING, UNORDERED, Ops
from avm.core.stops import Fault
from avm.machines.ace import text
from avm.machines.ace.access import CONDITION, INPUT, MORE_INPUT, TESTED_END, UNTESTED_END, Access
from common.isa import Instruction, Operand
from common.machines.ace.table import FP, SP

_KINDS = {"int": INT, "double": DOUBLE, "string": STRING}
_EMPTY = {INT: 0, DOUBLE: 0.0, STRING: ""}
_TAKEN_ON = {
    "bgt": GREATER,
    "bge": GREATER | EQUAL,
    "blt": LESS,
    "ble": LESS | EQUAL,
    "beq": EQUAL,
    "bne": LESS | GREATER | UNORDERED,
}
_PRIMITIVES = {
    "iadd": "add",
    "isub": "sub",
    "imul": "mul",
    "idiv": "div",
    "imod": "rem",
    "iand": "and",
    "ior": "or",
    "ixor": "xor",
    "ilshift": "shl",
    "irshift": "shr",
    "dadd": "fadd",
    "dsub": "fsub",
    "dmul": "fmul",
    "ddiv": "fdiv",
}
_NO_OPERANDS = (Operand("", 0),) * 3


def execute(m: Ops, ace: Access, instruction: Instruction) -> None:
    row, operands = instruction
    name, kind = row.mnemonic, _KINDS.get(row.group, INT)
    a, b, *_ = operands + _NO_OPERANDS
    c = operands[-1] if operands else a
    match name:
        # Ints and doubles.
        case _ if name in _PRIMITIVES:
            right, left = ace.read(a, kind), ace.read(b, kind)
            if name in ("idiv", "imod") and m.rarely(m.eq(right, 0)):
                raise Fault("division by zero")
            ace.write(c, m.compute(_PRIMITIVES[name], left, right), kind)
        case "iabs":
            value = ace.read(a)
            ace.write(c, m.select(m.lt(value, 0), m.sub(0, value), value))
        case "dabs":
            ace.write(c, m.compute("fabs", ace.read(a, DOUBLE)), DOUBLE)
        case "itod":
            ace.write(c, m.compute("to_double", ace.read(a)), DOUBLE)
        case "dtoi":
            value = ace.read(a, DOUBLE)
            fits = m.both(m.compute("fgt", value, -(2.0**31) - 1), m.compute("flt", value, 2.0**31))
            if m.rarely(m.compute("not", fits)):
                raise Fault(f"{text.of_double(value)} does not fit a 32-bit int")
            ace.write(c, m.compute("to_int", value))

        # Any of the three types.
        case "icopy" | "dcopy" | "scopy":
            ace.write(c, ace.read(a, kind), kind)
        case "icmp" | "dcmp" | "scmp":
            order = "forder" if kind == DOUBLE else "order"
            m.set(CONDITION, m.compute(order, ace.read(a, kind), ace.read(b, kind)))
        case "inew" | "dnew" | "snew":
            ace.write(c, _EMPTY[kind], kind)
        case "ipush" | "dpush" | "spush":
            ace.push(ace.read(a, kind), kind)
        case "ipop" | "dpop" | "spop":
            ace.write(c, ace.pop(kind), kind)

        # Control.
        case _ if name in _TAKEN_ON:
            ace.jump(ace.target(a), when=m.compute("any_bit", m.get(CONDITION), _TAKEN_ON[name]))
        case "bra":
            ace.jump(ace.target(a))
        case "call":
            target = ace.target(a)
            ace.push(m.pc + 1)
            ace.push(m.get(FP))
            m.set(FP, m.get(SP))
            ace.jump(target)
        case "ret":
            m.set(SP, m.get(FP))
            m.set(FP, ace.pop())
            ace.jump(ace.pop())
        case "beof":
            ended = m.ne(m.get(INPUT), MORE_INPUT)
            m.set(INPUT, m.select(ended, TESTED_END, MORE_INPUT))
            ace.jump(ace.target(a), when=ended)
        case "halt":
            m.halt()
        case "nop":
            pass

        # Input and output.
        case "iread" | "dread" | "sread":
            if m.rarely(m.ne(m.get(INPUT), MORE_INPUT)):
                raise Fault(
                    "reading on past the end of the input", "test for the end with beof after each read"
                )
            if m.rarely(m.ask(text.input_ended, kind)):
                m.set(INPUT, UNTESTED_END)
            else:
                ace.write(c, m.ask(text.peek, kind), kind)
                m.host(text.take, kind)
        case "iprint":
            m.print(repr, ace.read(a))
        case "dprint":
            m.print(text.of_double, ace.read(a, DOUBLE))
        case "sprint":
            m.print_string(ace.string_cell(a))

        # Strings. Python does the work, in `text`.
        case "slen":
            ace.write(c, m.load(ace.string_cell(a), INT))
        case "itos" | "dtos":
            ace.write(c, m.ask(text.of_number, ace.read(a, kind)), STRING)
        case "stoi":
            ace.write(c, m.ask(text.to_int, ace.read(a, STRING)))
        case "stod":
            ace.write(c, m.ask(text.to_double, ace.read(a, STRING)), DOUBLE)
        case "sadd":
            ace.write(c, m.ask(text.join, ace.read(a, STRING), ace.read(b, STRING), ace.address(c)), STRING)
        case "smul":
            ace.write(c, m.ask(text.repeat, ace.read(a), ace.read(b, STRING), ace.address(c)), STRING)
        case "ssub":
            ace.write(c, m.ask(text.without, ace.read(a, STRING), ace.read(b, STRING)), STRING)
        case "slshift":
            ace.write(c, m.ask(text.without_first, ace.read(a), ace.read(b, STRING)), STRING)
        case "srshift":
            ace.write(c, m.ask(text.without_last, ace.read(a), ace.read(b, STRING)), STRING)
        case "sindex":
            ace.write(c, m.ask(text.code_point, ace.read(a), ace.read(b, STRING)))
        case "sinsert":
            ace.write(c, m.ask(text.insert, ace.read(a), ace.read(b), ace.read(c, STRING)), STRING)
        case "sslice":
            ace.write(c, m.ask(text.part, ace.read(a), ace.read(b), ace.read(c, STRING)), STRING)
        case _:
            raise NotImplementedError(name)
