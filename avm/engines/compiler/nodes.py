"""Making nodes. The same computation always gives the same node, in the cheapest form that is known for it.

The main simplification lets a comparison meet its branch. A machine stores how `a` compares with `b` in a
flag or a condition register, and a later instruction tests that. Both become functions of the outcome alone,
with a constant for each of less, equal, greater and unordered. So the test turns out to be, say, `a <= b`.
"""

from avm.core.ops import DOUBLE, INT, STRING, Value
from avm.engines.compiler.ir import Node
from avm.engines.primitives import FUNCTIONS, PRIMITIVES, Type

TYPES: dict[int, Type] = {INT: "int", DOUBLE: "double", STRING: "string"}

# Whether each holds when a is less than b, equal to it or greater, and when either is not a number.
_INT_RELATIONS = {
    "lt": (True, False, False),
    "le": (True, True, False),
    "eq": (False, True, False),
    "ne": (True, False, True),
    "ge": (False, True, True),
    "gt": (False, False, True),
}
_RELATIONS = _INT_RELATIONS | {f"f{name}": (*holds, name == "ne") for name, holds in _INT_RELATIONS.items()}
_RELATION_NAMES = {holds: name for name, holds in _RELATIONS.items()}


def split(value: Value) -> tuple[Node | None, int]:
    """An int as a node plus a constant."""
    return (value.base, value.offset) if type(value) is Node else (None, value)


class Nodes:
    def __init__(self, bits: int) -> None:
        self.half = 1 << bits - 1  # a word holds the ints from -half up to half
        self._functions = FUNCTIONS[bits]
        self._made: dict[object, Value] = {}

    def new(self, op: str, arguments: tuple[Value, ...], type: Type = "int") -> Node:
        """A node that is equal to no other, as each read of memory is."""
        return Node(op, arguments, type, -self.half, self.half)

    def shared(self, op: str, *arguments: Value, type: Type = "int", within: range | None = None) -> Node:
        key = op, arguments
        if key not in self._made:
            node = self._made[key] = self.new(op, arguments, type)
            if within and -self.half <= within.start and within.stop <= self.half:
                node.low, node.high = within.start, within.stop
        return self._made[key]  # type: ignore[no-any-return]

    def compute(self, primitive: str, *arguments: Value) -> Value:
        key: object = primitive, arguments
        if primitive[0] == "f":  # 0.0 and -0.0 are equal, but they give different results
            key = primitive, *(each.hex() if type(each) is float else each for each in arguments)
        found = self._made.get(key)
        if found is None:
            found = self._made[key] = self._simplest(primitive, arguments)
        return found

    def plus(self, value: Value, constant: int) -> Value:
        base, offset = (value.base, value.offset) if type(value) is Node else (None, value)
        half = self.half
        offset = (offset + constant + half) % (2 * half) - half
        if base is None or not offset:
            return base or offset
        node = self._made.get((base, offset))
        if node is None:
            node = self._made[base, offset] = Node("add", (base, offset), "int", -half, half)
            node.base, node.offset = base, offset
        return node

    def _simplest(self, op: str, arguments: tuple[Value, ...]) -> Value:
        nodes = [argument for argument in arguments if type(argument) is Node]
        if not nodes:
            return self._functions[op](*arguments)
        is_comparison = nodes[0].op == "cases" or nodes[0].op in _RELATIONS
        if is_comparison and (by_outcome := self._by_outcome(op, arguments, nodes)) is not None:
            return by_outcome
        parts: tuple[Value, ...] = op, *arguments
        match parts:
            case ("add", int(constant), value) | ("add", value, int(constant)):
                return self.plus(value, constant)
            case "sub", value, int(constant):
                return self.plus(value, -constant)
            case "add" | "sub", Node() as first, Node() as second if first.offset or second.offset:
                offset = first.offset + (second.offset if op == "add" else -second.offset)
                return self.plus(self.compute(op, first.base, second.base), offset)
            case "mul", value, -1:
                return self.compute("sub", 0, value)
            case "sub", int(constant), Node(offset=offset) as value if offset:
                return self.compute("sub", self.plus(constant, -offset), value.base)
            case "sub", first, second if first is second:
                return 0
            case "sub", int(constant), value if (
                value.base.op == "sub" and type(value.base.arguments[0]) is int
            ):
                inner_constant, inner = value.base.arguments
                return self.plus(inner, constant - inner_constant - value.offset)
            case "eq" | "ne", Node() as first, Node() as second if first.base is second.base:
                return (first is second) == (op == "eq")
            case ("both" | "either", bool(known), other) | ("both" | "either", other, bool(known)):
                return other if known == (op == "both") else known
            case ("and", value, -1) | ("and", -1, value) | ("mul", value, 1) | ("mul", 1, value):
                return value
            case "select", bool(known), if_true, if_false:
                return if_true if known else if_false
            case "not", Node(op="not", arguments=(inner,)):
                return inner
        node = self.new(op, arguments, PRIMITIVES[op].result)
        if op == "and" and type(mask := arguments[1]) is int and mask >= 0:
            node.low, node.high = 0, mask + 1
        return node

    def _by_outcome(self, op: str, arguments: tuple[Value, ...], nodes: list[Node]) -> Value:
        """For an operation whose arguments are constants, or depend only on how one pair compares."""
        pair, tables = nodes[0].arguments[:2], {}
        if PRIMITIVES[op].result == "double" or op in ("div", "rem"):
            return None
        for node in nodes:
            if not (node.op == "cases" or node.op in _RELATIONS) or node.arguments[:2] != pair:
                return None
            tables[node] = _RELATIONS.get(node.op) or node.arguments[2:]
        function = self._functions[op]
        results = tuple(
            function(*[tables[each][outcome] if type(each) is Node else each for each in arguments])
            for outcome in range(len(tables[nodes[0]]))
        )
        if len(set(results)) == 1:
            return results[0]
        if PRIMITIVES[op].result != "truth":
            return self.cases(*pair, *results)
        return self.compute(_RELATION_NAMES[results], *pair) if results in _RELATION_NAMES else None

    def cases(self, a: Value, b: Value, *results: int) -> Value:
        if type(a) is Node or type(b) is Node:
            return self.shared("cases", a, b, *results, within=range(min(results), max(results) + 1))
        return results[0 if a < b else 1 if a == b else 2 if a > b else 3]


def cases_as_selects(node: Node) -> Value:
    """What the code generators write for a "cases" node."""
    a, b, *values = node.arguments
    if len(values) == 3 and len(set(values)) == 2:
        test = _RELATION_NAMES[tuple(value == values[0] for value in values)]
        other = next(value for value in values if value != values[0])
        return Node("select", (Node(test, (a, b), "truth"), values[0], other), "int")
    tests = ("flt", "feq", "fgt") if len(values) == 4 else ("lt", "eq")
    result = values[-1]
    for test, value in reversed(list(zip(tests, values, strict=False))):
        if value != result:
            result = Node("select", (Node(test, (a, b), "truth"), value, result), "int")
    return result
