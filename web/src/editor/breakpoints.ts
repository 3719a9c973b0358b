/** Breakpoints in the gutter. Each follows its line through edits, with its condition. */

import { type EditorState, type Extension, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { type BlockInfo, type EditorView, GutterMarker, gutter, lineNumbers } from "@codemirror/view";
import { h } from "../dom";
import type { SourceFile } from "../work/program";

export type Breakpoints = Pick<SourceFile, "breakpoints" | "conditions">;

class Dot extends GutterMarker {
  constructor(readonly condition: string) {
    super();
  }

  override eq(other: Dot): boolean {
    return this.condition === other.condition;
  }

  override toDOM(): Node {
    const title = this.condition
      ? `Stops if ${this.condition}`
      : "Breakpoint. A right click gives it a condition.";
    return h("div", { className: this.condition ? "breakpoint conditional" : "breakpoint", title });
  }
}

export const setBreakpoints = StateEffect.define<Breakpoints>();

function dotsAt(starts: [position: number, dot: Dot][]): RangeSet<Dot> {
  return RangeSet.of(
    [...new Map(starts)].map(([start, dot]) => dot.range(start)),
    true,
  );
}

const dots = StateField.define<RangeSet<Dot>>({
  create: () => RangeSet.empty,
  update(marks, { effects, changes, docChanged, newDoc, startState }) {
    for (const effect of effects) {
      if (!effect.is(setBreakpoints)) continue;
      const { breakpoints, conditions } = effect.value;
      const lines = breakpoints.filter((line) => line <= newDoc.lines);
      return dotsAt(lines.map((line) => [newDoc.line(line).from, new Dot(conditions[line] ?? "")]));
    }
    if (!docChanged) return marks;
    // A breakpoint goes when its line is deleted together with the line end.
    const starts: [number, Dot][] = [];
    for (const mark = marks.iter(); mark.value; mark.next()) {
      let deleted = false;
      const end = startState.doc.lineAt(mark.from).to;
      changes.iterChangedRanges((from, to) => {
        deleted ||= from <= mark.from && end <= to && to - from > end - mark.from;
      });
      if (!deleted) starts.push([newDoc.lineAt(changes.mapPos(mark.from, 1)).from, mark.value]);
    }
    return dotsAt(starts);
  },
});

export function breakpointsOf(state: EditorState): Breakpoints {
  const found: Breakpoints = { breakpoints: [], conditions: {} };
  for (const mark = state.field(dots).iter(); mark.value; mark.next()) {
    const { number } = state.doc.lineAt(mark.from);
    found.breakpoints.push(number);
    if (mark.value.condition) found.conditions[number] = mark.value.condition;
  }
  return found;
}

export function setBreakpoint(view: EditorView, line: number, condition: string | null): void {
  const { breakpoints, conditions } = breakpointsOf(view.state);
  const others = breakpoints.filter((other) => other !== line);
  const changed = {
    breakpoints: condition === null ? others : [...others, line],
    conditions: { ...conditions, [line]: condition?.trim() ?? "" },
  };
  view.dispatch({ effects: setBreakpoints.of(changed) });
}

export function toggleBreakpoint(view: EditorView, line: number): void {
  setBreakpoint(view, line, breakpointsOf(view.state).breakpoints.includes(line) ? null : "");
}

/** The dots and the line numbers. A right click on either asks `edit` for the line's condition. */
export function breakpointGutter(edit: (line: number) => void): Extension {
  const lineOf = (view: EditorView, block: BlockInfo) => view.state.doc.lineAt(block.from).number;
  const domEventHandlers = {
    mousedown(view: EditorView, block: BlockInfo, event: Event) {
      const { button, ctrlKey } = event as MouseEvent;
      const isPlain = button === 0 && !ctrlKey; // on a Mac, Ctrl makes it a right click
      if (isPlain) toggleBreakpoint(view, lineOf(view, block));
      return isPlain;
    },
    contextmenu(view: EditorView, block: BlockInfo) {
      edit(lineOf(view, block));
      return true;
    },
  };
  const markers = (view: EditorView) => view.state.field(dots);
  return [
    dots,
    gutter({ class: "breakpoint-gutter", markers, renderEmptyElements: true, domEventHandlers }),
    lineNumbers({ domEventHandlers }),
  ];
}
