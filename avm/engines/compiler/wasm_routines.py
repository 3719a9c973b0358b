"""The native text of `avm.engines.routines`, as WebAssembly functions.

That text is a small part of Python. A value is an int of 64 bits, or a double where it is marked `float`.
`>>`, `//` and `%` take their left side as unsigned. `byte[a]`, `int32[a]`, `int64[a]` and `double[a]` are
the memory at an address. Names in capitals are constants. `raise` makes a function give FAILED, or a NaN if
it gives doubles. A function that just ends gives 0. A short function is put in place of its calls, and must
set each of its variables before reading it.
"""

import ast
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from avm.engines.routines import NATIVE

FAILED = -(1 << 63)

# In characters of WebAssembly's text. Time to compile grows with them.
_LONGEST_INLINED, _MOST_INLINED = 5000, 60_000

_INT_OPERATORS = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.FloorDiv: "div_u",
    ast.Mod: "rem_u",
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.BitXor: "xor",
    ast.LShift: "shl",
    ast.RShift: "shr_u",
}
_COMPARISONS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge"}
_MEMORY = {  # the type of the value, and the instructions that load and store it
    "byte": ("i64", "load8_u", "store8"),
    "int32": ("i64", "load32_u", "store32"),
    "int64": ("i64", "load", "store"),
    "double": ("f64", "load", "store"),
}
_BUILT_IN = {
    "abs": ("f64", "(f64.abs {})"),
    "bits_of": ("i64", "(i64.reinterpret_f64 {})"),
    "float": ("f64", "(f64.convert_i64_s {})"),
    "int": ("i64", "(i64.trunc_sat_f64_s {})"),
    "copy_memory": (
        "i64",
        "(memory.copy (i32.wrap_i64 {}) (i32.wrap_i64 {}) (i32.wrap_i64 {})) (i64.const 0)",
    ),
}


class Code(NamedTuple):
    type: str
    text: str


class Scope(dict[str, Code]):
    """What each name stands for."""

    def __init__(self, suffix: str = "") -> None:
        self.suffix = suffix


class Library:
    """The functions that one module needs."""

    def __init__(self, constants: Mapping[str, int]) -> None:
        self.constants = {**constants, "FAILED": FAILED}
        self.used: set[str] = set()
        self.functions: dict[str, str] = {}  # those that are called, and not inlined
        self.locals: dict[str, str] = {}  # of the function being written, with their types
        self._too_long: set[str] = set()
        self._inlined = self._calls = 0

    @property
    def needs_powers(self) -> bool:
        return "product_error" in self.used

    def call(self, name: str, arguments: Sequence[Code], is_rare: bool = False) -> Code:
        if name in _BUILT_IN:
            type, template = _BUILT_IN[name]
            return Code(type, template.format(*(argument.text for argument in arguments)))
        definition = _parsed(name)
        self.used.add(name)
        if isinstance(only := definition.body[0], ast.Return) and only.value:
            scope = Scope()
            scope.update(zip((parameter.arg for parameter in definition.args.args), arguments, strict=True))
            return self._value(only.value, scope)
        result = _type(definition.returns)
        if not is_rare and name not in self._too_long and self._inlined < _MOST_INLINED:
            self._calls += 1
            locals_before, text = dict(self.locals), self._body(definition, arguments, f"_{self._calls}")
            if len(text) <= _LONGEST_INLINED:
                self._inlined += len(text)
                return Code(result, text)
            self.locals = locals_before
            self._too_long.add(name)
        if name not in self.functions:
            self.functions[name] = self._function(definition)
        return Code(result, f"(call ${name} {' '.join(text for _, text in arguments)})")

    def _function(self, definition: ast.FunctionDef) -> str:
        callers, self.locals = self.locals, {}
        given = [Code(_type(p.annotation), f"(local.get {n})") for n, p in enumerate(definition.args.args)]
        body = self._body(definition, given, "")
        head = [f"(param {type})" for type, _ in given] + [f"(result {_type(definition.returns)})"]
        head += [f"(local ${name} {type})" for name, type in self.locals.items()]
        self.locals = callers
        return f"(func ${definition.name} {' '.join(head)}\n{body})"

    def _body(self, definition: ast.FunctionDef, arguments: Sequence[Code], suffix: str) -> str:
        """A block that gives the function's result. The suffix keeps its variables apart from all others."""
        scope, result = Scope(suffix), _type(definition.returns)
        lines = [
            self._assign(ast.Name(parameter.arg), argument, scope)
            for parameter, argument in zip(definition.args.args, arguments, strict=True)
        ]
        lines.append(self._statements(definition.body, scope, result))
        return f"(block $return (result {result}) {' '.join(lines)} ({result}.const 0))"

    def _statements(self, statements: Sequence[ast.stmt], scope: Scope, result: str) -> str:
        lines = []
        for statement in statements:
            match statement:
                case ast.Assign([target], value):
                    lines.append(self._assign(target, self._value(value, scope), scope))
                case ast.AugAssign(target, operator, value):
                    lines.append(
                        self._assign(target, self._value(ast.BinOp(target, operator, value), scope), scope)
                    )
                case ast.If(test, then, otherwise):
                    arms = [self._statements(arm, scope, result) for arm in (then, otherwise)]
                    lines.append(f"{self._test(test, scope)} if {arms[0]} else {arms[1]} end")
                case ast.While(test, body):
                    iteration = self._statements(body, scope, result)
                    lines.append(f"loop {self._test(test, scope)} if {iteration} (br 1) end end")
                case ast.Return(ast.expr() as value):
                    lines.append(f"{self._value(value, scope).text} (br $return)")
                case ast.Raise():
                    lines.append(f"({result}.const {'nan' if result == 'f64' else FAILED}) (br $return)")
                case ast.Expr(value):
                    lines.append(f"{self._value(value, scope).text} drop")
                case _:
                    raise NotImplementedError(ast.unparse(statement))
        return "\n".join(lines)

    def _assign(self, target: ast.expr, value: Code, scope: Scope) -> str:
        if isinstance(target, ast.Name):
            name = target.id + scope.suffix
            scope[target.id], self.locals[name] = Code(value.type, f"(local.get ${name})"), value.type
            return f"(local.set ${name} {value.text})"
        assert isinstance(target, ast.Subscript) and isinstance(target.value, ast.Name)
        type, _, store = _MEMORY[target.value.id]
        return f"({type}.{store} (i32.wrap_i64 {self._value(target.slice, scope).text}) {value.text})"

    def _value(self, node: ast.expr, scope: Scope) -> Code:
        match node:
            case ast.Name(name):
                return scope[name] if name in scope else constant(self.constants[name])
            case ast.Constant(int() | float() as number):
                return constant(number)
            case ast.Call(ast.Name("ord"), [ast.Constant(str(character))]):
                return constant(ord(character))
            case ast.Call(ast.Name(name), arguments):
                return self.call(name, [self._value(argument, scope) for argument in arguments])
            case ast.Subscript(ast.Name(name), address):
                type, load, _ = _MEMORY[name]
                return Code(type, f"({type}.{load} (i32.wrap_i64 {self._value(address, scope).text}))")
            case ast.BinOp(left, operator, right):
                type, first = self._value(left, scope)
                name = _INT_OPERATORS[operator.__class__]
                return Code(type, f"({type}.{name} {first} {self._value(right, scope).text})")
            case ast.UnaryOp(ast.USub(), operand):
                type, text = self._value(operand, scope)
                return Code(type, f"(f64.neg {text})" if type == "f64" else f"(i64.sub (i64.const 0) {text})")
            case ast.UnaryOp(ast.Invert(), operand):
                return Code("i64", f"(i64.xor {self._value(operand, scope).text} (i64.const -1))")
            case ast.IfExp(test, then, otherwise):
                (type, first), second = self._value(then, scope), self._value(otherwise, scope).text
                if any(
                    word in first + second for word in ("load", "call", "block")
                ):  # only the chosen one may run
                    return Code(type, _choice(type, self._test(test, scope), first, second))
                return Code(type, f"(select {first} {second} {self._test(test, scope)})")
            case ast.Compare() | ast.BoolOp():
                return Code("i64", f"(i64.extend_i32_u {self._test(node, scope)})")
        raise NotImplementedError(ast.unparse(node))

    def _test(self, node: ast.expr, scope: Scope) -> str:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                return f"(i32.eqz {self._test(operand, scope)})"
            case ast.BoolOp(operator, [head, *rest]):
                later = self._test(ast.BoolOp(operator, rest) if rest[1:] else rest[0], scope)
                arms = (later, "(i32.const 0)") if isinstance(operator, ast.And) else ("(i32.const 1)", later)
                return _choice("i32", self._test(head, scope), *arms)
            case ast.Compare(left, [operator, *operators], [right, *others]):
                (type, first), name = self._value(left, scope), _COMPARISONS[operator.__class__]
                sign = "_s" if type == "i64" and name not in ("eq", "ne") else ""
                text = f"({type}.{name}{sign} {first} {self._value(right, scope).text})"
                if others:
                    return f"(i32.and {text} {self._test(ast.Compare(right, operators, others), scope)})"
                return text
        return f"(i64.ne {self._value(node, scope).text} (i64.const 0))"


def constant(number: float) -> Code:
    return (
        Code("f64", f"(f64.const {number!r})")
        if isinstance(number, float)
        else Code("i64", f"(i64.const {number:d})")
    )


def _choice(type: str, test: str, then: str, otherwise: str) -> str:
    return f"(if (result {type}) {test} (then {then}) (else {otherwise}))"


def _type(annotation: ast.expr | None) -> str:
    return "f64" if annotation else "i64"


@cache
def _parsed(name: str) -> ast.FunctionDef:
    definition = ast.parse(NATIVE[name]).body[0]
    assert isinstance(definition, ast.FunctionDef)
    return definition
