/** Opening and saving files, and sharing links. */

import { byId, counted, h } from "./dom";
import type { Ide } from "./ide";
import type { Machine, Sample } from "./protocol";
import { Refused } from "./python";
import { showDialog, showTab, tell, warn } from "./widgets";
import { MOST_CHARACTERS, Unreadable } from "./work/format";
import {
  includedBy,
  missingFiles,
  nameOf,
  newFile,
  newProgram,
  newWatch,
  type Program,
  programsOf,
  type SourceFile,
  withoutFolder,
} from "./work/program";
import { BACKUP_NAME, backup, base64Of, linkTo, programIn, programsIn } from "./work/sharing";

const BESIDE_A_PROGRAM = /\.(ctl|sta|svg|map|in)$/i;
const MOST_BACKUP_BYTES = 64 << 20;

export function programOf(machine: Machine, { name, text, input, watch, included }: Sample): Program {
  const others = Object.entries(included).map(([name, text]) => newFile(name, text));
  const fields = { language: machine.name, sampleInput: input, watch: newWatch(watch) };
  return newProgram([newFile(name, text), ...others], fields);
}

export function starterFor(machine: Machine | undefined): Program {
  return newProgram([newFile("untitled.asm", machine?.example ?? "")], { language: machine?.name ?? null });
}

export function saveAll(ide: Ide): void {
  ide.work.store();
  download(BACKUP_NAME, backup());
}

async function openBackup(ide: Ide, file: File): Promise<void> {
  if (file.size > MOST_BACKUP_BYTES) throw new Error(`it is larger than ${MOST_BACKUP_BYTES >> 20} MiB`);
  const { programs, unreadable } = programsIn(await file.text());
  const [latest] = ide.work.restore(programs);
  if (latest) ide.switchTo(() => latest);
  tell(`My programs has the ${counted(programs.length, "program")} of ${file.name}.`);
  if (unreadable)
    warn(`${file.name} also holds ${counted(unreadable, "program")} that this page cannot read.`);
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function withSuffix(name: string, suffix: string): string {
  return name.replace(/\.[^.]*$/, "") + suffix;
}

/** To "open" files makes programs of them, and to "add" them gives them to the present program. */
export function pickFiles(ide: Ide, purpose: "open" | "add"): void {
  const picker = byId("file-picker", "input");
  picker.onchange = () => {
    openFiles(ide, [...(picker.files ?? [])], purpose);
    picker.value = "";
  };
  picker.click();
}

export function setUpOpening(ide: Ide): void {
  addEventListener(
    "dragover",
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    openFiles(ide, [...event.dataTransfer.files], "open");
  });
  addEventListener("hashchange", () => openLink(ide));
  openLink(ide);
}

async function openFiles(ide: Ide, chosen: File[], purpose: "open" | "add"): Promise<void> {
  const sources: SourceFile[] = [];
  const disassembled: Program[] = [];
  const companions = new Set(chosen.filter(({ name }) => BESIDE_A_PROGRAM.test(name)));
  for (const file of chosen.filter((file) => !companions.has(file))) {
    await reporting(file, async () => {
      if (/\.json$/i.test(file.name)) return openBackup(ide, file);
      const { source, machine } = await sourceOf(ide, file, chosen);
      if (!machine || purpose === "add") return void sources.push(source);
      const program = newProgram([source], { language: machine });
      program.settings.machine = machine;
      disassembled.push(program);
    });
  }
  const joins = purpose === "add" || areMissed(sources, ide.program);
  for (const source of joins ? sources : []) ide.source.add(source);
  // A source comes after its object file, so that it is the one that stays open.
  for (const program of [...disassembled, ...programsOf(joins ? [] : sources)]) {
    await takeCompanions(ide, program, companions);
    ide.open(program);
  }
  for (const file of companions) await reporting(file, () => openCompanion(ide, file, chosen));
}

async function reporting(file: File, open: () => Promise<void>): Promise<void> {
  try {
    await open();
  } catch (error) {
    const line = error instanceof Refused && error.diagnostics[0]?.line;
    const reason = (error instanceof Unreadable ? "it " : "") + (error as Error).message;
    warn(`Cannot open ${file.name}${line ? `, line ${line}` : ""}: ${reason}`);
  }
}

/** An object file is disassembled, and then `machine` says what it is for. */
async function sourceOf(ide: Ide, file: File, chosen: File[]) {
  const { name } = file;
  const mapFile = chosen.find((other) => other.name === `${name}.map`);
  const [text, map] = [await textOf(ide, file), mapFile ? await textOf(ide, mapFile) : null];
  const found = await ide.python.call("source", { name, text, map });
  if (!found.disassembledFor) return { source: newFile(name, found.text), machine: null };
  tell(`${name} is an object file, so you see it disassembled.`);
  const hasSource = chosen.some((other) => other !== file && other.name === withSuffix(name, ".asm"));
  const source = newFile(withSuffix(name, hasSource ? "-disassembled.asm" : ".asm"), found.text);
  return { source, machine: found.disassembledFor };
}

/** Whether these are just the files that a program's `.include` cannot find, with what they include. */
function areMissed(sources: SourceFile[], program: Program): boolean {
  const missing = missingFiles(program).map(withoutFolder);
  const missed = sources.filter(({ name }) => missing.includes(name));
  const wanted = missed.flatMap((file) => [file, ...includedBy(file, sources)]);
  const isOwned = (name: string) => program.files.some((file) => file.name === name);
  return sources.every((file) => wanted.includes(file) && !isOwned(file.name));
}

/** `sort.in` and `sort.ctl` belong to `sort.asm`, whatever else is opened with them. */
async function takeCompanions(ide: Ide, program: Program, companions: Set<File>): Promise<void> {
  for (const file of companions) {
    await reporting(file, async () => {
      const isInput = file.name === withSuffix(nameOf(program), ".in");
      if (!isInput && file.name !== withSuffix(nameOf(program), ".ctl")) return;
      companions.delete(file);
      const text = await textOf(ide, file);
      if (isInput) program.sampleInput = text;
      else program.watch.text = text.replace(/\r\n?/g, "\n");
    });
  }
}

/** A file that is no program joins the one that is open. */
async function openCompanion(ide: Ide, file: File, chosen: File[]): Promise<void> {
  const { name } = file;
  const text = await textOf(ide, file);
  switch (BESIDE_A_PROGRAM.exec(name)?.[1]?.toLowerCase()) {
    case "ctl":
      return openWatch(ide, text.replace(/\r\n?/g, "\n"));
    case "sta":
      if (!(await ide.runner.send("keep", { file: { name, text } })))
        throw new Error("fix the program's errors first");
      return showTab("statistics");
    case "svg":
      await ide.runner.load(); // which clears the sheet
      ide.plotter.show(text);
      return showTab("plotter");
    case "in":
      ide.work.change({ sampleInput: text });
      return tell(`When the program reads, "Use sample input" gives it ${name}.`);
    case "map":
      if (chosen.some((other) => `${other.name}.map` === name)) return;
      throw new Error("choose a map together with its object file");
  }
}

/** A watch text is typing too, so a program that has one keeps it, and a copy gets the new one. */
function openWatch(ide: Ide, text: string): void {
  const watch = { ...ide.program.watch, text };
  if (ide.program.watch.text.trim() && ide.program.watch.text !== text) {
    const name = nameOf(ide.program);
    ide.open({ ...structuredClone(ide.program), watch });
    tell(`${name} keeps its own watch text. This copy has the new one.`);
  } else {
    ide.adjust({ watch });
    ide.watch.open(watch);
  }
  showTab("watch");
}

async function textOf(ide: Ide, file: File): Promise<string> {
  if (file.size > MOST_CHARACTERS) throw new Error(`it is larger than ${MOST_CHARACTERS >> 20} MiB`);
  return ide.python.call("decode", { name: file.name, base64: base64Of(await file.arrayBuffer()) });
}

async function openLink(ide: Ide): Promise<void> {
  try {
    const linked = await programIn(location.hash);
    if (!linked) return;
    ide.open(linked);
    // Or a reload would open the link's version again, in place of the edited one.
    history.replaceState(null, "", location.pathname + location.search);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    warn(`The link ${error.message}.`);
  }
}

export async function share(ide: Ide): Promise<void> {
  const value = await linkTo(ide.program);
  const field = h("input", { value, readOnly: true, ariaLabel: "Link" });
  const note = h("p", { className: "hint" }, "The link holds the whole program, so no server keeps it.");
  showDialog("Share this program", field, note);
  field.select();
  // The clipboard needs https and the user's permission. Without it the link is selected, ready to copy.
  navigator.clipboard?.writeText(value).then(
    () => note.prepend("Copied. "),
    () => {},
  );
}
