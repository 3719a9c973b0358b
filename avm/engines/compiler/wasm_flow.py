"""Jumps between a region's blocks, in WebAssembly's structured control flow.

WebAssembly has no goto. `br` leaves an enclosing `block`, or repeats an enclosing `loop`. So a list of
items is laid out with one `block` ending just before each:

    block $to7  block $to4   (item 1)   end  (item 4)  end  (item 7)

To reach a block in the middle of a loop, a jump puts that block's rank in `$via` and goes to the top of
the loop, which passes it on. A loop that nothing enters that way pays nothing for it.
"""

from collections.abc import Callable, Sequence

from avm.engines.compiler.loops import Loop, members

Path = tuple[Loop, ...]  # the loops around a block, the outermost first


class Flow:
    def __init__(self, layout: Sequence[int | Loop]) -> None:
        self.layout = layout
        self.paths: dict[int, Path] = {}
        self._place(layout, ())
        self.ranks = {block: rank for rank, block in enumerate(self.paths, 1)}
        self._awaited: dict[int, set[int]] = {}  # by a loop's header: the blocks that its top must pass on to

    def is_header(self, block: int) -> bool:
        return bool(self.paths[block]) and self.paths[block][-1].header == block

    def is_in_flat_loop(self, block: int) -> bool:
        return bool(self.paths[block]) and self.paths[block][-1].is_flat

    def jump(self, source: int | None, target: int) -> str:
        """From a block, or from the start of the function."""
        inside = self.paths[source] if source is not None else ()
        path = self.paths[target]
        if source is not None and self.ranks[target] <= self.ranks[source]:
            label, loop = f"$again{path[-1].header}", path[-1]
        elif entered := [loop for loop in path if not any(loop is around for around in inside)]:
            label, loop = f"$to{entered[0].header}", entered[0]
        else:
            return f"(br $to{target})"
        if target == loop.header:
            return f"(br {label})"
        self._awaited.setdefault(loop.header, set()).add(target)
        return f"(local.set $via (i32.const {self.ranks[target]})) (br {label})"

    def write(self, opening: str, block_text: Callable[[int], str]) -> str:
        """`opening` ends in a jump. All blocks are written first, so that every jump is known to `_loop`."""
        texts = {block: block_text(block) for block in self.paths}
        return self._items(self.layout, opening, texts)

    def _items(self, items: Sequence[int | Loop], opening: str, texts: dict[int, str]) -> str:
        parts = [f"block $to{members(item)[0]}" for item in reversed(items)] + [opening]
        for item in items:
            parts += ["end", self._loop(item, texts) if isinstance(item, Loop) else texts[item]]
        return "\n".join(parts)

    def _loop(self, loop: Loop, texts: dict[int, str]) -> str:
        awaited = self._awaited.get(loop.header, set())
        passes = []
        for item in loop.body[1:]:
            first, last = members(item)[0], members(item)[-1]
            if wanted := awaited.intersection(members(item)):
                if isinstance(item, Loop) and wanted != {first}:
                    self._awaited.setdefault(first, set()).update(wanted)
                    action = f"(br $to{first})"
                else:
                    action = f"(local.set $via (i32.const 0)) (br $to{first})"
                passes.append(
                    f"(if (i32.le_u (local.get $via) (i32.const {self.ranks[last]})) (then {action}))"
                )
        opening = ""
        if passes:
            past_header = f"(i32.gt_u (local.get $via) (i32.const {self.ranks[loop.header]}))"
            opening = (
                f"(if {past_header} (then {' '.join(passes)} unreachable)) (local.set $via (i32.const 0))"
            )
        body = self._items(loop.body[1:], opening + texts[loop.header], texts)
        return f"loop $again{loop.header}\n{body}\nend"

    def _place(self, items: Sequence[int | Loop], path: Path) -> None:
        for item in items:
            if isinstance(item, Loop):
                self._place(item.body, (*path, item))
            else:
                self.paths[item] = path
