"""Finding real, nested loops in a graph of jumps."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

Graph = Mapping[int, Iterable[int]]

# Python allows 20 nested blocks. Beyond this depth, a loop's blocks are left in a flat list.
_DEEPEST = 14


class Loop(NamedTuple):
    """Jumps within `body` go forward, or back to its first block: the header. Only a flat loop has others."""

    body: "list[int | Loop]"
    members: list[int]  # all its blocks, in the order of `body`
    is_flat: bool

    @property
    def header(self) -> int:
        return self.members[0]


def members(item: int | Loop) -> list[int]:
    return item.members if isinstance(item, Loop) else [item]


def nest(graph: Graph, nodes: Collection[int], depth: int = 0) -> list[int | Loop]:
    """Order the nodes so that jumps go forward, and wrap each cycle up as a loop under its lowest node."""
    items: list[int | Loop] = []
    for group in cycles(graph, nodes):
        if not is_cycle(graph, group):
            items += group
            continue
        header = min(group)
        rest = group - {header}
        body = [header, *(nest(graph, rest, depth + 1) if depth < _DEEPEST else sorted(rest))]
        items.append(Loop(body, [member for item in body for member in members(item)], depth >= _DEEPEST))
    return items


def is_cycle(graph: Graph, group: set[int]) -> bool:
    return len(group) > 1 or min(group) in graph[min(group)]


def cycles(graph: Graph, nodes: Collection[int]) -> list[set[int]]:
    """The groups of nodes that can all reach each other, earlier groups first (Kosaraju's algorithm)."""
    sources: dict[int, list[int]] = {node: [] for node in nodes}
    for node in nodes:
        for target in graph[node]:
            if target in sources:
                sources[target].append(node)
    groups = []
    for root in reversed(_finishing_order(graph, nodes)):
        group, waiting = set(), [root]
        while waiting:
            if (node := waiting.pop()) in sources:
                group.add(node)
                waiting += sources.pop(node)
        if group:
            groups.append(group)
    return groups


def _finishing_order(graph: Graph, nodes: Collection[int]) -> list[int]:
    """Higher nodes finish first where there is a choice, so that blocks keep the program's order."""
    order, unseen = [], set(nodes)
    path = [(-1, iter(sorted(nodes, reverse=True)))]
    while path:
        target = next((target for target in path[-1][1] if target in unseen), None)
        if target is None:
            order.append(path.pop()[0])
        else:
            unseen.remove(target)
            path.append((target, iter(sorted(graph[target], reverse=True))))
    return order[:-1]
