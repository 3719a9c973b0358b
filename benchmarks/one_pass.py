"""A plain one-pass compiler from a small part of Python to Ace, as a student might write it.

Every value is pushed and popped, and variables lie in stack frames. Names that start with `real` are doubles,
`name = [0] * size` makes an array, and all else is an int. Python can run the same text, to check the result.
"""

import ast
from itertools import count

OPERATORS = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.FloorDiv: "div",
    ast.Div: "div",
    ast.Mod: "mod",
}
BRANCHES = {ast.Lt: "blt", ast.LtE: "ble", ast.Gt: "bgt", ast.GtE: "bge", ast.Eq: "beq", ast.NotEq: "bne"}


def compile_to_ace(source):
    """The program starts at `main`, whose argument is read from the input."""
    compiler = Compiler()
    for node in ast.parse(source).body:
        compiler.define(node)
    ints, doubles = ("\n".join(lines) for lines in compiler.data)
    start = "iread r0\nipush r0\ncall main\nhalt"
    return (
        f'INT\n{ints}\nDOUBLE\n{doubles}\nSTRING\nline: "\\n"\nCODE\n{start}\n'
        + "\n".join(compiler.lines)
        + "\n"
    )


def is_real(node):
    match node:
        case ast.Name(name) | ast.Subscript(ast.Name(name)):
            return name.startswith("real")
        case ast.BinOp(left, _, right):
            return is_real(left) or is_real(right)
    return isinstance(node, ast.Constant) and isinstance(node.value, float)


def array_size(node):
    is_array = isinstance(node, ast.BinOp) and isinstance(node.left, ast.List)
    return node.right.value if is_array else None


class Compiler:
    def __init__(self):
        self.lines, self.data = [], ([], [])
        self.globals, self.frame = set(), {}
        self.labels = (f"L{number}" for number in count())

    def emit(self, *lines):
        self.lines += lines

    def define(self, node):
        if isinstance(node, ast.Assign):
            name, size = node.targets[0].id, array_size(node.value)
            self.globals.add(name)
            self.data[is_real(node.targets[0])].append(f"{name}: {f'[{size}]' if size else node.value.value}")
            return
        parameters = [argument.arg for argument in node.args.args]
        self.frame = {name: index - len(parameters) - 2 for index, name in enumerate(parameters)}
        size = 0
        for each in ast.walk(node):
            match each:
                case ast.Assign([ast.Name(name)], value) if name not in {*self.frame, *self.globals}:
                    self.frame[name] = size
                    size += array_size(value) or 1
        self.emit(f"{node.name}:", f"iadd {size}, sp")
        self.statements(node.body)
        self.emit("ret")

    def statements(self, nodes):
        for node in nodes:
            self.statement(node, next(self.labels), next(self.labels))

    def statement(self, node, label, end):
        match node:
            case ast.Assign([target], value) if not array_size(value):
                self.push(value, is_real(target))
                self.address(target)
                self.emit("dpop [r1]" if is_real(target) else "ipop [r1]")
            case ast.If(test, then, otherwise):
                self.value(test)
                self.emit("icmp r0, 0", f"beq {label}")
                self.statements(then)
                self.emit(*[f"bra {end}"] * bool(otherwise), f"{label}:")
                self.statements(otherwise)
                self.emit(f"{end}:")
            case ast.While(test, body):
                self.emit(f"{label}:")
                self.value(test)
                self.emit("icmp r0, 0", f"beq {end}")
                self.statements(body)
                self.emit(f"bra {label}", f"{end}:")
            case ast.Return(value):
                self.value(value)
                self.emit("ret")
            case ast.Expr(ast.Call(ast.Name("print"), [value])):
                self.push(value, is_real(value))
                self.emit("isub 1, sp", f"{'dprint' if is_real(value) else 'iprint'} [sp]")
                self.emit("icopy line, r1", "sprint [r1]")
            case ast.Expr(value):
                self.value(value)

    def address(self, node):
        """Into r1."""
        if isinstance(node, ast.Subscript):
            self.value(node.slice)
            self.address(node.value)
            self.emit("iadd r0, r1")
        elif node.id not in self.frame:
            self.emit(f"icopy {node.id}, r1")
        elif (offset := self.frame[node.id]) < 32:
            self.emit(f"iadd {offset}, fp, r1")
        else:
            self.emit(f"icopy {offset}, r1", "iadd fp, r1")

    def value(self, node):
        """An int, into r0."""
        match node:
            case ast.Constant(number):
                self.emit(f"icopy {number}, r0")
            case ast.Name() | ast.Subscript():
                self.address(node)
                self.emit("icopy [r1], r0")
            case ast.BinOp(left, operator, right):
                self.push(left)
                self.value(right)
                self.emit("ipop r1", f"i{OPERATORS[type(operator)]} r0, r1, r0")
            case ast.Compare(left, [operator], [right]):
                self.push(left)
                self.value(right)
                done = next(self.labels)
                self.emit("ipop r1", "icmp r1, r0", "icopy 1, r0", f"{BRANCHES[type(operator)]} {done}")
                self.emit("icopy 0, r0", f"{done}:")
            case ast.BoolOp(operator, [first, second]):
                self.value(first)
                done = next(self.labels)
                self.emit("icmp r0, 0", f"{'beq' if isinstance(operator, ast.And) else 'bne'} {done}")
                self.value(second)
                self.emit(f"{done}:")
            case ast.Call(ast.Name(name), arguments):
                for argument in arguments:
                    self.push(argument)
                self.emit(f"call {name}", f"isub {len(arguments)}, sp")

    def push(self, node, as_real=False):
        if not is_real(node):
            self.value(node)
            self.emit("ipush r0", *["isub 1, sp, r1", "itod [r1], [r1]"] * as_real)
        elif isinstance(node, ast.BinOp):
            self.push(node.left, True)
            self.push(node.right, True)
            self.emit(
                "isub 1, sp, r2", "isub 2, sp, r1", f"d{OPERATORS[type(node.op)]} [r2], [r1]", "isub 1, sp"
            )
        elif isinstance(node, ast.Constant):
            label = next(self.labels)
            self.data[True].append(f"{label}: {node.value!r}")
            self.emit(f"icopy {label}, r1", "dpush [r1]")
        else:
            self.address(node)
            self.emit("dpush [r1]")
