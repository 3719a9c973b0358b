/** The source editor, in the page's terms: lines, labels and diagnostics. */

import { acceptCompletion } from "@codemirror/autocomplete";
import {
  defaultKeymap,
  history,
  historyKeymap,
  indentLess,
  indentMore,
  isolateHistory,
} from "@codemirror/commands";
import { indentUnit } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Compartment, countColumn, EditorState, type Line, type StateEffect } from "@codemirror/state";
import {
  drawSelection,
  EditorView,
  highlightActiveLine,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import { changeDetector } from "../dom";
import type { Diagnostic, Inspection, Label, Machine, Spot } from "../protocol";
import type { SourceFile } from "../work/program";
import {
  type Breakpoints,
  breakpointGutter,
  breakpointsOf,
  setBreakpoint,
  setBreakpoints,
  toggleBreakpoint,
} from "./breakpoints";
import { languageOf } from "./language";
import { type CurrentLines, counts, currentLines, margins, objectCode } from "./margins";

const TAB_STOP = 8;

export interface EditorEvents {
  edited(text: string): void;
  breakpointsChanged(breakpoints: Breakpoints): void;
  editBreakpoint(line: number): void;
  inspect(expression: string): Promise<Inspection | null>;
  goTo(spot: Spot): void;
}

export class Editor {
  labels: Label[] = [];
  private view: EditorView;
  private language = new Compartment();
  private numbering = new Compartment();
  private file: SourceFile | null = null;
  private states = new WeakMap<SourceFile, EditorState>(); // each file has its own Undo and its own cursor
  private numberingDiffers = changeDetector();
  private machine: Machine | undefined;
  private breakpointsDiffer = changeDetector();

  constructor(
    parent: HTMLElement,
    private events: EditorEvents,
  ) {
    this.view = new EditorView({ parent });
  }

  open(file: SourceFile): void {
    if (this.file) this.states.set(this.file, this.view.state);
    const { text, breakpoints, conditions } = file;
    let state = this.states.get(file);
    if (state?.doc.toString() !== text)
      state = EditorState.create({ doc: text, extensions: this.extensions() });
    this.file = file;
    this.machine = undefined;
    this.numberingDiffers(null);
    this.view.setState(state.update({ effects: setBreakpoints.of({ breakpoints, conditions }) }).state);
    this.breakpointsDiffer(breakpointsOf(this.view.state));
    this.apply(EditorView.scrollIntoView(state.selection.main.head, { y: "center" }));
  }

  /** One step of Undo. The cursor and the breakpoints keep their lines. */
  replaceText(text: string): void {
    const { state } = this.view;
    const lines = state.toText(text);
    const line = Math.min(state.doc.lineAt(state.selection.main.head).number, lines.lines);
    const changes = [];
    for (let number = 1; number <= Math.min(state.doc.lines, lines.lines); number++) {
      const [old, { text: insert }] = [state.doc.line(number), lines.line(number)];
      const isLast = number === state.doc.lines || number === lines.lines;
      if (isLast)
        changes.push({ from: old.from, to: state.doc.length, insert: lines.slice(lines.line(number).from) });
      else if (old.text !== insert) changes.push({ from: old.from, to: old.to, insert });
    }
    if (state.doc.eq(lines)) return;
    this.view.dispatch({
      changes,
      selection: { anchor: lines.line(line).to },
      annotations: isolateHistory.of("full"),
    });
  }

  highlightAs(machine: Machine | undefined): void {
    if (machine === this.machine) return;
    this.machine = machine;
    const program = { labels: () => this.labels, inspect: this.events.inspect };
    this.apply(this.language.reconfigure(machine ? languageOf(machine, program) : []));
  }

  /** `basis` is whatever the numbers follow from: they are drawn again only when it changes. */
  numberLines(formatNumber: (line: number) => string, basis: unknown): void {
    if (this.numberingDiffers(basis)) this.apply(this.numbering.reconfigure(lineNumbers({ formatNumber })));
  }

  underline(diagnostics: Diagnostic[]): void {
    const marks = diagnostics.map((found) => ({
      ...this.rangeOf(found),
      severity: found.severity === "error" ? ("error" as const) : ("warning" as const),
      message: found.help ? `${found.message}\nhelp: ${found.help}` : found.message,
    }));
    this.view.dispatch(setDiagnostics(this.view.state, marks));
  }

  markLines(lines: CurrentLines | null): void {
    const line = lines?.line ?? lines?.via[0];
    const yMargin = Math.min(48, this.view.dom.clientHeight / 4);
    const scroll = line ? [EditorView.scrollIntoView(this.line(line).from, { yMargin })] : [];
    this.apply(currentLines.set.of(lines), ...scroll);
  }

  showCounts(byLine: Record<number, number> | null): void {
    const most = Object.values(byLine ?? {}).reduce((a, b) => Math.max(a, b), 1);
    this.apply(counts.set.of(byLine && { byLine, most }));
  }

  showObjectCode(byLine: Record<number, string> | null): void {
    const widest = Object.values(byLine ?? {}).reduce((a, b) => (b.length > a.length ? b : a), "");
    this.apply(objectCode.set.of(byLine && { byLine, widest }));
  }

  get cursorLine(): number {
    return this.view.state.doc.lineAt(this.view.state.selection.main.head).number;
  }

  toggleBreakpoint(): void {
    toggleBreakpoint(this.view, this.cursorLine);
  }

  /** An empty condition always holds, and null deletes the breakpoint. */
  setBreakpoint(line: number, condition: string | null): void {
    setBreakpoint(this.view, line, condition);
  }

  labelAt(position = this.view.state.selection.main.head): Label | undefined {
    const word = this.view.state.wordAt(position);
    const name = word && this.view.state.sliceDoc(word.from, word.to);
    return this.labels.find((label) => label.name === name);
  }

  goTo(place: Partial<Diagnostic>): void {
    const { from } = this.rangeOf(place);
    this.view.dispatch({
      selection: { anchor: from },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
    this.focus();
  }

  focus(): void {
    this.view.focus();
  }

  private apply(...effects: StateEffect<unknown>[]): void {
    this.view.dispatch({ effects });
  }

  private line(number: number): Line {
    const { doc } = this.view.state;
    return doc.line(Math.max(1, Math.min(number, doc.lines)));
  }

  /** Python counts characters, where JavaScript counts the halves of an emoji. */
  private rangeOf({ line, column, length = 1 }: Partial<Diagnostic>): { from: number; to: number } {
    const { from, to, text } = this.line(line ?? 1);
    if (!column) return { from: from + Math.max(0, text.search(/\S/)), to };
    const characters = [...text];
    const offset = (count: number) => from + characters.slice(0, count).join("").length;
    return { from: offset(column - 1), to: offset(column - 1 + length) };
  }

  private extensions() {
    return [
      margins,
      breakpointGutter(this.events.editBreakpoint),
      this.numbering.of([]),
      history(),
      drawSelection(),
      highlightActiveLine(),
      highlightSpecialChars(),
      placeholder("Write a program for any of the machines, or choose a sample."),
      this.language.of([]),
      EditorState.tabSize.of(TAB_STOP),
      indentUnit.of(" ".repeat(TAB_STOP)),
      EditorView.contentAttributes.of({ "aria-label": "Source. Escape and then Tab leaves the editor." }),
      keymap.of([
        { key: "Tab", run: (view) => acceptCompletion(view) || toNextTabStop(view), shift: indentLess },
        ...defaultKeymap,
        ...historyKeymap,
        ...searchKeymap,
      ]),
      EditorView.domEventHandlers({
        mousedown: (event, view) => {
          const position = event.ctrlKey || event.metaKey ? view.posAtCoords(event) : null;
          const label = position === null ? undefined : this.labelAt(position);
          if (label) this.events.goTo(label);
          return Boolean(label);
        },
        // The page opens a dropped file as a program of its own.
        drop: (event) => Boolean(event.dataTransfer?.files.length),
      }),
      EditorView.updateListener.of(({ state, docChanged }) => {
        if (docChanged) this.events.edited(state.doc.toString());
        const breakpoints = breakpointsOf(state);
        if (this.breakpointsDiffer(breakpoints)) this.events.breakpointsChanged(breakpoints);
      }),
    ];
  }
}

/** Assembly is written in columns, so Tab moves on from the cursor and does not indent the line. */
function toNextTabStop(view: EditorView): boolean {
  const { empty, head } = view.state.selection.main;
  if (!empty) return indentMore(view);
  const line = view.state.doc.lineAt(head);
  const column = countColumn(line.text, TAB_STOP, head - line.from);
  view.dispatch(view.state.replaceSelection(" ".repeat(TAB_STOP - (column % TAB_STOP))));
  return true;
}
