/** The dialogs that offer a list: the stored programs, files to add, the labels, and the help. */

import { button, counted, h, span } from "../dom";
import { meaningOf } from "../editor/language";
import { download, pickFiles, saveAll } from "../files";
import type { Ide } from "../ide";
import { spotText } from "../lines";
import { closeDialog, empty, row, showDialog, table, walkWithArrows, warn } from "../widgets";
import { freeName, missingFiles, nameOf, newFile, withoutFolder } from "../work/program";
import { type Entry, entries, Handle, remove } from "../work/storage";

const MOST_LABELS_LISTED = 200;

function choice(name: string, detail: string, chosen: () => void): HTMLButtonElement {
  const onclick = () => {
    closeDialog();
    chosen();
  };
  return h("button", { type: "button", onclick }, span("", name), span("hint", detail));
}

export function showPrograms(ide: Ide): void {
  ide.work.flush();
  const list = h("div", { className: "choices" }, ...entries().map((found) => programRow(ide, found)));
  walkWithArrows(list, list);
  showDialog(
    "My programs",
    list.children.length ? list : empty("Programs that you open or edit are kept here."),
    h(
      "div",
      { className: "fields" },
      span("hint", "A browser may erase these. Safari does after seven days without a visit."),
      button("Save all as one file", () => saveAll(ide), "end"),
    ),
  );
}

function programRow(ide: Ide, { id, json, saved, program, problem }: Entry): HTMLElement {
  const isOpen = id === ide.work.id;
  const when = new Date(saved).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const open = program
    ? choice(nameOf(program), isOpen ? "open now" : when, () => ide.switchTo(() => Handle.withId(id)))
    : choice(`A program that ${problem}`, "save it as it is", () => download("program.json", json));
  const erase = button("Delete", () => {
    const others = (program?.files.length ?? 1) - 1;
    const name = program ? nameOf(program) : "this program";
    const all = others ? `${name} and its ${counted(others, "other file")}` : name;
    if (isOpen || !confirm(`Delete ${all} from this browser for good?`)) return;
    remove(id);
    showPrograms(ide);
  });
  erase.ariaDisabled = String(isOpen);
  return h("div", {}, open, erase);
}

export function mentionUnreadable(ide: Ide): void {
  const problem = entries().find((found) => found.problem)?.problem;
  const action = { label: "My programs", run: () => showPrograms(ide) };
  if (problem) warn(`A stored program ${problem}. It is kept as it is.`, action);
}

/** A new file, one from the computer, or a copy of another program's. What `.include` misses comes first. */
export function showAddFile(ide: Ide): void {
  const [names, missing] = [ide.program.files.map(({ name }) => name), missingFiles(ide.program)];
  const value = missing[0] ?? freeName("lib.asm", names);
  const field = h("input", { value, ariaLabel: "Name of the new file", spellcheck: false, maxLength: 200 });
  const problem = h("p", { className: "problem", role: "alert" });
  const onsubmit = (event: Event) => {
    event.preventDefault();
    const name = field.value.trim();
    problem.textContent = name ? `This program has a file called ${name} already.` : "The file needs a name.";
    if (!name || names.includes(name)) return;
    closeDialog();
    ide.source.add(newFile(name, ""));
    ide.source.editor.focus();
  };
  const fromComputer = button("From this computer…", () => {
    closeDialog();
    pickFiles(ide, "add");
  });
  const isMissed = (name: string) => Number(missing.map(withoutFolder).includes(withoutFolder(name)));
  const copies = entries()
    .flatMap(({ id, program }) => (program && id !== ide.work.id ? [program] : []))
    .flatMap((program) => program.files.map((file) => ({ file, owner: nameOf(program) })))
    .sort((a, b) => isMissed(b.file.name) - isMissed(a.file.name))
    .map(({ file: { name, text }, owner }) =>
      choice(name, name === owner ? "" : `of ${owner}`, () => ide.source.add(newFile(name, text))),
    );
  const list = h("div", { className: "choices" }, ...copies);
  walkWithArrows(list, list);
  showDialog(
    "Add a file",
    h("p", { className: "hint" }, 'The main file brings another one in with .include "name".'),
    h(
      "form",
      { className: "fields", onsubmit },
      field,
      h("button", { type: "submit" }, "Create"),
      fromComputer,
    ),
    problem,
    ...(copies.length ? [h("h3", {}, "Or copy a file of another program"), list] : []),
  );
  field.select();
}

export function showLabels({ source }: Ide): void {
  const { editor } = source;
  const filter = h("input", {
    value: editor.labelAt()?.name ?? "",
    ariaLabel: "Label",
    placeholder: "Label",
  });
  const list = h("div", { className: "choices" });
  const fill = () => {
    const wanted = filter.value.trim();
    const choices = editor.labels
      .filter(({ name }) => name.toLowerCase().includes(wanted.toLowerCase()))
      .sort((a, b) => Number(b.name === wanted) - Number(a.name === wanted) || (a.line ?? 0) - (b.line ?? 0))
      .slice(0, MOST_LABELS_LISTED)
      .map((label) =>
        choice(label.name, `${meaningOf(label)}, ${spotText(label)}`, () => source.goTo(label)),
      );
    list.replaceChildren(...(choices.length ? choices : [empty("No such label.")]));
  };
  filter.oninput = fill;
  filter.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    list.querySelector("button")?.click();
  };
  walkWithArrows(filter, list);
  walkWithArrows(list, list);
  fill();
  showDialog("Go to label", filter, list);
  filter.select();
}

export function showHelp({ machine }: Ide, shortcuts: [keys: string, meaning: string][]): void {
  const pairs = (all: string[][]) =>
    table(
      [],
      all.map(([form = "", meaning = ""]) => row("", h("code", {}, form), meaning)),
    );
  const instructions = machine?.rows.map(({ form, meaning }) => [form, meaning]);
  showDialog(
    "Help",
    h("p", {}, "Programs are assembled, run and kept in this browser, and never sent anywhere."),
    h("h3", {}, "Keys"),
    pairs(shortcuts),
    ...(instructions ? [h("h3", {}, `Instructions of ${machine?.title}`), pairs(instructions)] : []),
    h("p", {}, h("a", { href: "licences.txt", target: "_blank" }, "Licences of the libraries in this page")),
  );
}
