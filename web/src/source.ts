/** The program's files: their tabs, the one that the editor shows, and the marks on its lines. */

import { byId, h, update } from "./dom";
import { Editor } from "./editor/editor";
import { lineNumber, setNumbering } from "./lines";
import type { Checked, Diagnostic, Inspection, Machine, Spot, View } from "./protocol";
import { tell } from "./widgets";
import { nameOf, type Program, type SourceFile } from "./work/program";
import type { Workspace } from "./work/workspace";

export interface SourceEvents {
  edited(): void;
  turned(): void; // to another file
  breakpointsChanged(): void;
  editBreakpoint(line: number): void;
  inspect(expression: string): Promise<Inspection | null>;
}

export class Source {
  readonly editor: Editor;
  shown: SourceFile;
  showsObjectCode = false;
  checked: Checked | null = null;
  private machine: Machine | undefined;
  private diagnostics: Diagnostic[] = [];
  private run: { view: View; isMarked: boolean } | null = null;
  private nameField = byId("name", "input");

  constructor(
    private work: Workspace,
    private events: SourceEvents,
  ) {
    this.shown = work.program.files[0];
    byId("files").onclick = ({ target }) =>
      target instanceof HTMLButtonElement && this.show(target.textContent);
    this.nameField.onchange = () => this.rename(this.nameField.value.trim());
    this.editor = new Editor(byId("editor"), {
      edited: (text) => {
        work.changeFile(this.shown, { text });
        this.run = null;
        events.edited();
      },
      breakpointsChanged: (breakpoints) => {
        work.changeFile(this.shown, breakpoints);
        events.breakpointsChanged();
      },
      editBreakpoint: events.editBreakpoint,
      inspect: events.inspect,
      goTo: (spot) => this.goTo(spot),
    });
  }

  /** The name of the file that is shown, as a `Spot` has it: null for the main one. */
  get file(): string | null {
    return this.shown === this.work.program.files[0] ? null : this.shown.name;
  }

  /** Takes up the workspace's program. */
  open(): void {
    this.forgetMarks();
    this.turnTo(this.work.program.files[0]);
  }

  /** False if the program has no such file. */
  show(name: string | null): boolean {
    const { files } = this.work.program;
    const file = name === null ? files[0] : files.find((other) => other.name === name);
    if (file && file !== this.shown) this.turnTo(file);
    return file !== undefined;
  }

  goTo(place: Spot | Diagnostic): void {
    if (this.show(place.file)) this.editor.goTo(place);
  }

  /** A file of the same name is replaced only if the user agrees. */
  add(added: SourceFile): void {
    const { files } = this.work.program;
    const same = files.find(({ name }) => name === added.name);
    if (same?.text === added.text) this.turnTo(same);
    else if (!same) this.setFiles([...files, added], added);
    else if (confirm(`This program has another ${added.name}. Replace its text?`)) {
      this.turnTo(same);
      this.editor.replaceText(added.text); // which Undo can take back
    }
  }

  removeShown(): void {
    const [main, ...others] = this.work.program.files;
    const { name, text } = this.shown;
    if (text.trim() && !confirm(`Remove ${name} from this program for good?`)) return;
    this.setFiles([main, ...others.filter((file) => file !== this.shown)], main);
  }

  makeShownMain(): void {
    this.work.change({ openedAs: null });
    this.setFiles([this.shown, ...this.work.program.files.filter((file) => file !== this.shown)], this.shown);
  }

  editName(): void {
    this.nameField.focus();
    this.nameField.select();
  }

  showNames(): void {
    const { program } = this.work;
    const names = program.files.map(({ name }) => name);
    this.nameField.value = this.shown.name;
    this.nameField.ariaLabel = this.file === null ? "Program name" : "File name";
    document.title = `${nameOf(program)} · Ace IDE`;
    byId("file-bar").hidden = names.length === 1;
    const tab = (name: string) => {
      const element = h("button", { type: "button" }, name);
      element.setAttribute("aria-pressed", String(name === this.shown.name));
      return element;
    };
    update(byId("files"), ...names.map(tab));
    this.events.turned();
  }

  showMachine(machine: Machine | undefined): void {
    this.machine = machine;
    this.paintLanguage();
  }

  showChecked(checked: Checked): void {
    this.checked = checked;
    this.editor.labels = checked.labels;
    this.paintLanguage();
    this.showObjectCode(this.showsObjectCode);
  }

  showObjectCode(shown: boolean): void {
    this.showsObjectCode = shown;
    const words = this.checked?.built?.words;
    this.editor.showObjectCode(shown && words ? (words[this.file ?? ""] ?? {}) : null);
  }

  /** A mistake in an included file is also underlined at the `.include` that leads to it. */
  showDiagnostics(diagnostics: Diagnostic[]): void {
    this.diagnostics = diagnostics;
    const here = diagnostics.flatMap((found) => {
      if (found.file === this.file) return found.line ? [found] : [];
      const message = `In ${found.file}: ${found.message}`;
      return !this.file && found.via ? [{ ...found, message, line: found.via, column: null }] : [];
    });
    this.editor.underline(here);
  }

  /** Turns to the file of the next instruction, if that is to be marked. */
  showRun(view: View, isMarked: boolean): void {
    this.run = { view, isMarked };
    if (isMarked && view.next.line) this.show(view.next.file);
    this.paintRun();
  }

  private rename(name: string): void {
    const { files } = this.work.program;
    if (files.some((file) => file !== this.shown && file.name === name)) {
      tell(`This program has a file called ${name} already.`);
    } else if (name && name !== this.shown.name) {
      if (this.file === null) this.work.change({ openedAs: null });
      this.work.changeFile(this.shown, { name });
      this.setFiles(files, this.shown);
    }
    this.showNames();
  }

  private setFiles(files: Program["files"], shown: SourceFile): void {
    this.work.change({ files });
    this.forgetMarks();
    this.turnTo(shown);
    this.events.edited();
  }

  private forgetMarks(): void {
    this.checked = this.run = null;
    this.diagnostics = [];
  }

  private turnTo(file: SourceFile): void {
    this.shown = file;
    this.editor.open(file);
    this.editor.labels = this.checked?.labels ?? [];
    this.paintLanguage();
    this.showNames();
    this.showObjectCode(this.showsObjectCode);
    this.showDiagnostics(this.diagnostics);
    this.paintRun();
  }

  private paintRun(): void {
    const { view, isMarked } = this.run ?? {};
    const linesHere = (spots: Spot[]) =>
      spots.flatMap(({ file, line }) => (file === this.file && line) || []);
    const marks = view && {
      line: linesHere([view.next])[0] ?? null,
      via: linesHere(view.via),
      faulted: view.status === "fault" || view.status === "limit",
    };
    this.editor.markLines(isMarked && marks ? marks : null);
    this.editor.showCounts(view?.counts?.[this.file ?? ""] ?? null);
  }

  private paintLanguage(): void {
    const [first, expanded] = [this.machine?.firstLine ?? 1, this.checked?.built?.lineNumbers];
    setNumbering((line, file) => String(expanded ? (expanded[file ?? ""]?.[line] ?? "") : line - 1 + first));
    this.editor.highlightAs(this.machine);
    this.editor.numberLines((line) => lineNumber(line, this.file), [first, expanded]);
  }
}
