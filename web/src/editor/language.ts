/** Highlighting, completion and hover help, all made from a machine's instruction table. */

import { autocompletion, type Completion, type CompletionContext } from "@codemirror/autocomplete";
import {
  HighlightStyle,
  StreamLanguage,
  type StringStream,
  syntaxHighlighting,
  syntaxTree,
} from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { type EditorView, hoverTooltip, type Tooltip } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { h } from "../dom";
import type { Label, Machine, Row } from "../protocol";

const WORD = /[\p{L}_][\p{L}\p{N}_]*/u;
const WORD_OR_OPERATOR = /[\p{L}\p{N}_]+|:=|[<>=!]+|\S/gu;
const NUMBER = /^[+-]?\d(?:[eE][+-]|[\w.])*/;
const QUOTED = /^(?:"(?:[^"\\]|\\.?)*"?|'(?:[^'\\]|\\.?)*'?)/;
const OPERATOR = /^[-+*/%<>=!|&^~$:]/;

const colours = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.keyword, class: "tok-mnemonic" },
    { tag: tags.meta, class: "tok-keyword" },
    { tag: tags.atom, class: "tok-register" },
    { tag: tags.labelName, class: "tok-label" },
    { tag: tags.number, class: "tok-number" },
    { tag: tags.string, class: "tok-string" },
    { tag: tags.comment, class: "tok-comment" },
    { tag: tags.operator, class: "tok-operator" },
  ]),
);

/** `labels` gives the program's names, as of the latest check. */
export function languageOf(machine: Machine, labels: () => Label[]): Extension {
  return [
    StreamLanguage.define({
      token: tokenizer(machine),
      languageData: { commentTokens: { line: machine.commentMarks[0] } },
    }),
    colours,
    autocompletion({ override: [(context) => complete(context, machine, labels())], icons: false }),
    hoverTooltip((view, position) => help(view, position, machine, labels())),
  ];
}

function tokenizer(machine: Machine): (stream: StringStream) => string | null {
  const styles = new Map<string, string>();
  for (const { mnemonic } of machine.rows) styles.set(mnemonic.toLowerCase(), "keyword");
  for (const word of machine.keywords) styles.set(word.toLowerCase(), "meta");
  for (const word of machine.registers) styles.set(word.toLowerCase(), "atom");
  return (stream) => {
    if (stream.eatSpace()) return null;
    if (machine.commentMarks.some((mark) => stream.match(mark))) {
      stream.skipToEnd();
      return "comment";
    }
    if (stream.match(QUOTED)) return "string";
    if (stream.match(NUMBER)) return "number";
    if (stream.match(OPERATOR)) return "operator";
    if (!WORD.test(stream.next() ?? "")) return null;
    stream.eatWhile(/[\p{L}\p{N}_]/u);
    if (stream.match(/^\s*:(?!=)/)) return "labelName";
    return styles.get(stream.current().toLowerCase()) ?? null;
  };
}

function isProse(view: Pick<EditorView, "state">, position: number): boolean {
  return ["comment", "string"].includes(syntaxTree(view.state).resolveInner(position, -1).name);
}

function complete(context: CompletionContext, machine: Machine, labels: Label[]) {
  const word = context.matchBefore(WORD);
  if (isProse(context, context.pos) || (!word && !context.explicit)) return null;
  const options: Completion[] = [
    ...machine.rows
      .filter(({ mnemonic }) => /^\w+$/.test(mnemonic))
      .map((row) => ({
        label: row.mnemonic,
        detail: row.form.slice(row.mnemonic.length),
        info: row.meaning,
      })),
    ...machine.keywords.map((label) => ({ label })),
    ...machine.registers.map((label) => ({ label, detail: "register" })),
    ...labels.map((label) => ({ label: label.name, detail: meaningOf(label) })),
  ];
  // A finished word needs no list, and Enter after it must start a new line.
  const typed = word?.text.toLowerCase();
  if (!context.explicit && options.some(({ label }) => label.toLowerCase() === typed)) return null;
  return { from: word?.from ?? context.pos, options };
}

function help(view: EditorView, position: number, machine: Machine, labels: Label[]): Tooltip | null {
  const line = view.state.doc.lineAt(position);
  const words = [...line.text.matchAll(WORD_OR_OPERATOR)];
  const found = words.findLast(({ index }) => line.from + index <= position);
  if (!found) return null;
  const [word, pos] = [found[0], line.from + found.index];
  const end = pos + word.length;
  if (position > end || isProse(view, end)) return null;
  const inLine = words.map(([text]) => text.toLowerCase());
  const row = rowAt(word.toLowerCase(), inLine, machine.rows);
  const register = machine.registers.find((name) => name.toLowerCase() === word.toLowerCase());
  const label = labels.find(({ name }) => name === word);
  const [form, meaning] =
    (label && [word, `${meaningOf(label)}, defined in line ${label.line}`]) ??
    (row && [row.form, row.meaning]) ??
    (register ? [register, "a register"] : []);
  if (!form) return null;
  const dom = h("div", { className: "help-tip" }, h("code", {}, form), h("p", {}, meaning));
  return { pos, end, above: true, create: () => ({ dom }) };
}

/** A mnemonic may be several words apart, as 3AA's `if >` is. The longest that the line holds wins. */
function rowAt(word: string, inLine: string[], rows: Row[]): Row | undefined {
  const fits = ({ mnemonic }: Row) => {
    const parts = mnemonic.toLowerCase().split(" ");
    return parts.includes(word) && parts.every((part) => inLine.includes(part));
  };
  return rows.filter(fits).sort((a, b) => b.mnemonic.length - a.mnemonic.length)[0];
}

export function meaningOf({ kind, value }: Label): string {
  return kind === "constant" ? `the constant ${value}` : `${kind} address ${value}`;
}
