/** What stands beside and behind the source: breakpoints, counts, object code and the current line. */

import { type EditorState, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { type BlockInfo, Decoration, EditorView, GutterMarker, gutter, lineNumbers } from "@codemirror/view";
import { grouped, h, span } from "../dom";

class Marker extends GutterMarker {
  constructor(
    readonly className: string,
    readonly text = "",
    readonly title = "",
    readonly share = 0,
  ) {
    super();
  }

  override eq(other: Marker): boolean {
    return this.text === other.text && this.title === other.title && this.share === other.share;
  }

  override toDOM(): Node {
    const element = h("div", { className: this.className, title: this.title }, span("", this.text));
    element.style.setProperty("--share", `${this.share}%`);
    return element;
  }
}

/** A value that the page sets. An edit makes it `afterEdit`, as its line numbers are then stale. */
function pageValue<T>(initial: T, afterEdit: (value: T) => T = () => initial) {
  const set = StateEffect.define<T>();
  const field = StateField.define<T>({
    create: () => initial,
    update(value, { effects, docChanged }) {
      for (const effect of effects) if (effect.is(set)) return effect.value;
      return docChanged ? afterEdit(value) : value;
    },
  });
  return { set, field };
}

export const currentLine = pageValue<{ line: number; faulted: boolean } | null>(null);
export const counts = pageValue<{ byLine: Record<number, number>; most: number } | null>(null);
// Kept until the next check, so that the text does not jump sideways at every key.
export const objectCode = pageValue<{ byLine: Record<number, string>; widest: string } | null>(
  null,
  (value) => value,
);

const DOT = new Marker("breakpoint", "", "Breakpoint");
export const setBreakpoints = StateEffect.define<number[]>();

const breakpoints = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty,
  update(marks, { effects, changes, docChanged, newDoc, startState }) {
    const at = (starts: number[]) =>
      RangeSet.of(
        [...new Set(starts)].map((start) => DOT.range(start)),
        true,
      );
    for (const effect of effects) {
      if (!effect.is(setBreakpoints)) continue;
      return at(effect.value.filter((line) => line <= newDoc.lines).map((line) => newDoc.line(line).from));
    }
    if (!docChanged) return marks;
    // A breakpoint follows its line, and goes when the line is deleted with its line end.
    const starts: number[] = [];
    for (const mark = marks.iter(); mark.value; mark.next()) {
      let deleted = false;
      const end = startState.doc.lineAt(mark.from).to;
      changes.iterChangedRanges((from, to) => {
        deleted ||= from <= mark.from && end <= to && to - from > end - mark.from;
      });
      if (!deleted) starts.push(newDoc.lineAt(changes.mapPos(mark.from, 1)).from);
    }
    return at(starts);
  },
});

export function breakpointLines(state: EditorState): number[] {
  const lines = [];
  for (const mark = state.field(breakpoints).iter(); mark.value; mark.next()) {
    lines.push(state.doc.lineAt(mark.from).number);
  }
  return lines;
}

export function toggleBreakpoint(view: EditorView, position: number): boolean {
  const line = view.state.doc.lineAt(position).number;
  const lines = breakpointLines(view.state);
  const toggled = lines.includes(line) ? lines.filter((other) => other !== line) : [...lines, line];
  view.dispatch({ effects: setBreakpoints.of(toggled) });
  return true;
}

const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

function countMarker(state: EditorState, line: number): Marker | null {
  const all = state.field(counts.field);
  const count = all?.byLine[line];
  if (!all || count === undefined) return null;
  const text = count < 10_000 ? String(count) : compact.format(count);
  const title = count ? `Run ${grouped(count)}×` : "Never run";
  return new Marker(count ? "count" : "count never", text, title, Math.round((100 * count) / all.most));
}

function wordsMarker(state: EditorState, line: number): Marker | null {
  const words = state.field(objectCode.field)?.byLine[line];
  return words ? new Marker("words", words, words) : null;
}

function column(name: string, field: StateField<unknown>, marker: typeof countMarker) {
  return {
    class: name,
    lineMarker: ({ state }: EditorView, block: BlockInfo) =>
      marker(state, state.doc.lineAt(block.from).number),
    lineMarkerChange: ({ startState, state }: { startState: EditorState; state: EditorState }) =>
      startState.field(field) !== state.field(field),
  };
}

const widestWords = ({ state }: { state: EditorState }) =>
  new Marker("words", state.field(objectCode.field)?.widest);
const clickToBreak = {
  mousedown: (view: EditorView, block: BlockInfo) => toggleBreakpoint(view, block.from),
};

export const margins = [
  breakpoints,
  currentLine.field,
  counts.field,
  objectCode.field,
  gutter({
    ...column("object-gutter", objectCode.field, wordsMarker),
    initialSpacer: widestWords,
    updateSpacer: (_spacer, update) => widestWords(update),
  }),
  gutter(column("count-gutter", counts.field, countMarker)),
  gutter({
    class: "breakpoint-gutter",
    markers: (view) => view.state.field(breakpoints),
    renderEmptyElements: true,
    domEventHandlers: clickToBreak,
  }),
  lineNumbers({ domEventHandlers: clickToBreak }),
  EditorView.decorations.compute([currentLine.field], (state) => {
    const current = state.field(currentLine.field);
    if (!current || current.line > state.doc.lines) return Decoration.none;
    const mark = Decoration.line({ class: current.faulted ? "current-line faulted" : "current-line" });
    return Decoration.set(mark.range(state.doc.line(current.line).from));
  }),
];
