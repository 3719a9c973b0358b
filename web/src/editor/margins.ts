/** What stands beside and behind the source: counts, object code and the current line. */

import { type EditorState, StateEffect, StateField } from "@codemirror/state";
import { type BlockInfo, Decoration, EditorView, GutterMarker, gutter } from "@codemirror/view";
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

export interface CurrentLines {
  line: number | null;
  via: number[]; // the macro calls and includes that lead to it
  faulted: boolean;
}

export const currentLines = pageValue<CurrentLines | null>(null);
export const counts = pageValue<{ byLine: Record<number, number>; most: number } | null>(null);
// Kept until the next check, so that the text does not jump sideways at every key.
export const objectCode = pageValue<{ byLine: Record<number, string>; widest: string } | null>(
  null,
  (value) => value,
);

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

export const margins = [
  currentLines.field,
  counts.field,
  objectCode.field,
  gutter({
    ...column("object-gutter", objectCode.field, wordsMarker),
    initialSpacer: widestWords,
    updateSpacer: (_spacer, update) => widestWords(update),
  }),
  gutter(column("count-gutter", counts.field, countMarker)),
  EditorView.decorations.compute([currentLines.field], (state) => {
    const { line, via = [], faulted } = state.field(currentLines.field) ?? {};
    const mark = (number: number, name: string) =>
      number <= state.doc.lines ? [Decoration.line({ class: name }).range(state.doc.line(number).from)] : [];
    const current = line ? mark(line, faulted ? "current-line faulted" : "current-line") : [];
    const leading = via.filter((number) => number !== line).flatMap((number) => mark(number, "via-line"));
    return Decoration.set([...current, ...leading], true);
  }),
];
