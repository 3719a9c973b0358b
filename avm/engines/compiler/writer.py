"""What the two code generators have in common: deciding where each node is computed."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from avm.core.ops import Value
from avm.engines.compiler.ir import Edge, Node, Store


class Writer(ABC):
    """A node is computed where a path first needs it, and kept in a local variable from there on."""

    def __init__(self) -> None:
        self._scope: dict[Node, str] = {}  # how to refer to each node that this path has computed

    @abstractmethod
    def constant(self, value: Value) -> str: ...

    @abstractmethod
    def computed(self, node: Node) -> str:
        """The expression for a node whose arguments are at hand."""

    @abstractmethod
    def assigned(self, name: str, node: Node, expression: str) -> str:
        """Write a line that puts the expression into a variable. Gives the way to read that."""

    def value(self, value: Value) -> str:
        if type(value) is not Node:
            return self.constant(value)
        scope = self._scope
        waiting = [] if value in scope else [value]  # no recursion, as a chain of nodes can be very long
        while waiting:
            node = waiting[-1]
            if missing := [each for each in node.arguments if type(each) is Node and each not in scope]:
                waiting += missing
            elif waiting.pop() not in scope:
                if self.is_cheap(node):
                    scope[node] = self.computed(node)
                else:
                    self.keep(node, self.computed(node))
        return scope[value]

    def is_cheap(self, node: Node) -> bool:
        """Such a node is computed wherever it is used, so that a comparison stands in its branch."""
        return node.type == "truth" or node.op in ("get", "held", "cases")

    def keep(self, node: Node, expression: str) -> None:
        """Paths that have parted use the same names again, as many variables are slow to compile."""
        self._scope[node] = self.assigned(f"{node.type}{len(self._scope)}", node, expression)

    def prepare(self, edge: Edge) -> None:
        """Compute all that an edge needs, so that writing the edge itself adds no line."""
        for value in (
            *edge.registers,
            *edge.registers.values(),
            *edge.held.values(),
            edge.target,
            edge.steps,
        ):
            if type(value) is Node:
                self.value(value)
        for store in edge.stores:
            self.prepare_store(store)

    def prepare_store(self, store: Store) -> None:
        self.value(store.address), self.value(store.value)

    @contextmanager
    def branch(self) -> Iterator[None]:
        size = len(self._scope)
        yield
        while len(self._scope) > size:
            self._scope.popitem()
