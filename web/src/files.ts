/** Opening and saving files, and sharing links. */

import { byId, h } from "./dom";
import type { Ide } from "./ide";
import { showDialog, showTab, tell, warn } from "./panels/chrome";
import type { Machine, Sample } from "./protocol";
import { Refused } from "./python";
import { base64Of, linkTo, programIn } from "./work/link";
import { MOST_CHARACTERS, newProgram, newWatch, type Program, Unreadable } from "./work/program";

const BESIDE_A_PROGRAM = /\.(ctl|sta|svg|map|in)$/i;

export function programOf(machine: Machine, { name, text, input, watch }: Sample): Program {
  return newProgram({ name, text, language: machine.name, sampleInput: input, watch: newWatch(watch) });
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function withSuffix(name: string, suffix: string): string {
  return name.replace(/\.[^.]*$/, "") + suffix;
}

export function setUpOpening(ide: Ide): void {
  const picker = byId("file-picker", "input");
  picker.onchange = () => {
    openFiles(ide, [...(picker.files ?? [])]);
    picker.value = "";
  };
  addEventListener(
    "dragover",
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    openFiles(ide, [...event.dataTransfer.files]);
  });
  addEventListener("hashchange", () => openLink(ide));
  openLink(ide);
}

/** Programs first, so that a .ctl or .sta file chosen with one joins it. */
async function openFiles(ide: Ide, files: File[]): Promise<void> {
  const rank = ({ name }: File) => Number(BESIDE_A_PROGRAM.test(name));
  for (const file of files.sort((a, b) => rank(a) - rank(b))) {
    try {
      await openFile(ide, file, files);
    } catch (error) {
      const line = error instanceof Refused && error.diagnostics[0]?.line;
      warn(`Cannot open ${file.name}${line ? `, line ${line}` : ""}: ${(error as Error).message}`);
    }
  }
}

async function openFile(ide: Ide, file: File, chosen: File[]): Promise<void> {
  const { name } = file;
  const text = await textOf(ide, file);
  switch (BESIDE_A_PROGRAM.exec(name)?.[1]?.toLowerCase()) {
    case "ctl":
      return openWatch(ide, text.replace(/\r\n?/g, "\n"));
    case "sta":
      if (!(await ide.runner.send("keep", { file: { name, text } })))
        throw new Error("mend the program first");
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
  const map = chosen.find((other) => other.name === `${name}.map`);
  const source = await ide.python.call("source", { name, text, map: map ? await textOf(ide, map) : null });
  const program = newProgram({ name, text: source.text, language: source.disassembledFor });
  if (source.disassembledFor) {
    program.name = withSuffix(name, ".asm");
    program.settings.machine = source.disassembledFor;
    tell(`${name} is an object file, so you see it disassembled.`);
  }
  ide.open(program);
}

/** A watch text is typing too, so a program that has one keeps it, and a copy gets the new one. */
function openWatch(ide: Ide, text: string): void {
  const watch = { ...ide.program.watch, text };
  if (ide.program.watch.text.trim() && ide.program.watch.text !== text) {
    const { name } = ide.program;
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
  return ide.python.call("decode", { base64: base64Of(await file.arrayBuffer()) });
}

async function openLink(ide: Ide): Promise<void> {
  try {
    const program = await programIn(location.hash);
    if (!program) return;
    ide.open(program);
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
  // The clipboard needs https and the user's leave. Without it the link is selected, ready to copy.
  navigator.clipboard?.writeText(value).then(
    () => note.prepend("Copied. "),
    () => {},
  );
}
