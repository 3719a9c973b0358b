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
import { spotText } from "../lines";
import type { Inspection, Label, Machine, Row } from "../protocol";

const WORD = /\.?[\p{L}_][\p{L}\p{N}_]*/u;
const WORD_OR_OPERATOR = /\.?[\p{L}\p{N}_]+|:=|[<>=!]+|\S/gu;
const NUMBER = /^[+-]?\d(?:[eE][+-]|[\w.])*/;
const QUOTED = /^(?:"(?:[^"\\]|\\.?)*"?|'(?:[^'\\]|\\.?)*'?)/;
const OPERATOR = /^(?:[-+*/]f\b|[-+*/%<>=!|&^~$:])/; // 3AA's floats have +f and the like
const PREFIXED_NUMBER = /^(?:#[+-]?\d+|x-?[\da-f]+|b[01]+)\b/i; // as the LC-3 writes them
const CELL = /\w*\[[^[\]]*\]/g;

/** These are the same on every machine. */
const DIRECTIVES: Row[] = [
  [".equ", "NAME, value", "Gives a name to a constant."],
  [".include", '"file"', "Brings in another file of this program, by its name."],
  [".macro", "name a, b", "Starts a macro: each call of it stands for the lines up to .endm."],
  [".endm", "", "Ends a macro."],
  [".loc", '"file" line', "Says which line of a compiler's source the next instructions come from."],
].map(([mnemonic = "", shape, meaning = ""]) => ({ mnemonic, form: `${mnemonic} ${shape}`.trim(), meaning }));

/** What is known of the program in the editor. */
export interface Known {
  labels(): Label[]; // as of the latest check
  inspect(expression: string): Promise<Inspection | null>;
}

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

export function languageOf(machine: Machine, known: Known): Extension {
  return [
    StreamLanguage.define({
      token: tokenizer(machine),
      languageData: { commentTokens: { line: machine.commentMarks[0] } },
    }),
    colours,
    autocompletion({ override: [(context) => complete(context, machine, known.labels())], icons: false }),
    hoverTooltip((view, position) => help(view, position, machine, known)),
  ];
}

function tokenizer(machine: Machine): (stream: StringStream) => string | null {
  const styles = new Map<string, string>();
  for (const { mnemonic } of machine.rows) styles.set(mnemonic.toLowerCase(), "keyword");
  for (const word of machine.keywords) styles.set(word.toLowerCase(), "meta");
  for (const { mnemonic } of DIRECTIVES) styles.set(mnemonic, "meta");
  for (const word of machine.registers) styles.set(word.toLowerCase(), "atom");
  return (stream) => {
    if (stream.eatSpace()) return null;
    if (machine.commentMarks.some((mark) => stream.match(mark))) {
      stream.skipToEnd();
      return "comment";
    }
    if (stream.match(QUOTED)) return "string";
    if (stream.match(NUMBER) || (machine.prefixesNumbers && stream.match(PREFIXED_NUMBER))) return "number";
    if (stream.match(OPERATOR)) return "operator";
    stream.eat(".");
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
    ...[...machine.rows, ...DIRECTIVES]
      .filter(({ mnemonic }) => /^\.?\w+$/.test(mnemonic))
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

async function help(
  view: EditorView,
  position: number,
  machine: Machine,
  known: Known,
): Promise<Tooltip | null> {
  const line = view.state.doc.lineAt(position);
  const words = [...line.text.matchAll(WORD_OR_OPERATOR)];
  const found = words.findLast(({ index }) => line.from + index <= position);
  if (!found) return null;
  const [word, pos] = [found[0], line.from + found.index];
  const end = pos + word.length;
  if (position > end || isProse(view, end)) return null;
  const inLine = words.map(([text]) => text.toLowerCase());
  const row = rowAt(word.toLowerCase(), inLine, [...machine.rows, ...DIRECTIVES]);
  const register = machine.registers.find((name) => name.toLowerCase() === word.toLowerCase());
  const label = known.labels().find(({ name }) => name === word);
  const [form, meaning] =
    (label && [word, `${meaningOf(label)}, defined in ${spotText(label)}`]) ??
    (row && [row.form, row.meaning]) ??
    (register ? [register, "a register"] : []);
  const at = position - line.from;
  const cell = [...line.text.matchAll(CELL)].find(
    ({ index, 0: text }) => index <= at && at < index + text.length,
  );
  const hasValue = label ? label.kind !== "code" : !row;
  const values = await Promise.all(
    [hasValue && /^\p{L}/u.test(word) && word, cell?.[0]].map((asked) => valueLine(known, asked)),
  );
  if (!form && !values.some(Boolean)) return null;
  const dom = h(
    "div",
    { className: "help-tip" },
    form && h("code", {}, form),
    form && h("p", {}, meaning),
    ...values,
  );
  return { pos, end, above: true, create: () => ({ dom }) };
}

async function valueLine(known: Known, expression: string | false | undefined): Promise<HTMLElement | null> {
  const found = expression && (await known.inspect(expression));
  if (!found) return null;
  const others = found.forms.slice(0, 2).flatMap(([, text]) => (text === found.text ? [] : text));
  return h(
    "p",
    { className: "now" },
    `${expression} = ${found.text}`,
    others.length > 0 && ` (${others.join(", ")})`,
  );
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
