/**
 * The versioned form in which a program is stored, shared and backed up.
 *
 * In version 1 a program was one file, and `.include` found the other stored programs by name. A link
 * carried their texts as `included`. In version 2 a program owns its files.
 */

import { includedBy, newFile, type Program, type SourceFile, type Watchpoint } from "./program";

const VERSION = 2;
export const MOST_CHARACTERS = 4 << 20;

export class Unreadable extends Error {}

export interface Stored {
  program: Program;
  saved: number;
  isVersion1: boolean;
}

export function serialize(program: Program, saved?: number): string {
  return JSON.stringify({ version: VERSION, saved, ...program });
}

/** Throws `Unreadable`. A setting that makes no sense falls back to its default; a text never does. */
export function parse(json: string): Stored {
  const given = fieldsOf(parseJson(json));
  checkVersion(given.version, VERSION);
  const isVersion1 = given.version === 1;
  const record = isVersion1 ? fromVersion1(given) : given;
  const [main, ...others] = listOf(record.files).map(sourceFile);
  if (!main || (!isVersion1 && given.version !== VERSION)) throw new Unreadable("is damaged");
  const files: Program["files"] = [main, ...others];
  if (new Set(files.map(({ name }) => name)).size < files.length) throw new Unreadable("is damaged");
  const [settings, watch, runs] = [fieldsOf(record.settings), fieldsOf(record.watch), fieldsOf(record.runs)];
  const program: Program = {
    files,
    openedAs: text(record.openedAs),
    language: machine(record.language),
    sampleInput: text(record.sampleInput) ?? "",
    settings: {
      machine: machine(settings.machine),
      classic: settings.classic === true,
      memory: count(settings.memory),
      stack: count(settings.stack),
      startLine: count(settings.startLine),
    },
    watch: {
      text: text(watch.text) ?? "",
      change: watch.change !== false,
      replace: watch.replace !== false,
      label: watch.label === true,
      line: watch.line === true,
      address: watch.address === true,
    },
    watchpoints: listOf(record.watchpoints).flatMap(watchpoint),
    runs: { cumulated: text(runs.cumulated), kept: text(runs.kept) },
  };
  return { program, saved: count(record.saved) ?? 0, isVersion1 };
}

/** Throws `Unreadable`. */
export function checkVersion(version: unknown, latest: number): void {
  if (typeof version === "number" && version > latest) {
    throw new Unreadable("was made by a newer version of this page");
  }
}

/**
 * Gives each program of version 1 copies of the programs that it used to include. `all` has the latest
 * first, since of two with one name the later was included.
 */
export function adoptIncludedFiles(all: Stored[]): void {
  const mains = all.map(({ program }) => program.files[0]);
  for (const { program } of all.filter(({ isVersion1 }) => isVersion1)) {
    const added = includedBy(program.files[0], [...program.files, ...mains]);
    program.files.push(...structuredClone(added.filter((file) => !program.files.includes(file))));
  }
}

function fromVersion1(record: Record<string, unknown>): Record<string, unknown> {
  const included = Object.entries(texts(record.included)).filter(([name]) => name !== record.name);
  return {
    ...record,
    files: [record, ...included.map(([name, text]) => newFile(name, text))],
    watchpoints: Object.values(texts(record.watchpoints)).map((text) => ({ text })),
  };
}

function sourceFile(value: unknown): SourceFile {
  const file = fieldsOf(value);
  if (typeof file.text !== "string") throw new Unreadable("is damaged");
  return {
    name: text(file.name)?.slice(0, 200) || "untitled.asm",
    text: file.text,
    breakpoints: listOf(file.breakpoints).flatMap((line) => count(line) || []),
    conditions: texts(file.conditions),
  };
}

function watchpoint(value: unknown): Watchpoint[] {
  const point = fieldsOf(value);
  return typeof point.text === "string" ? [{ text: point.text, cell: text(point.cell) }] : [];
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

function parseJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return null;
  }
}

function fieldsOf(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
}

function text(value: unknown): string | null {
  return typeof value === "string" ? value : null;
}

function texts(value: unknown): Record<string, string> {
  const isText = (entry: [string, unknown]): entry is [string, string] => typeof entry[1] === "string";
  return Object.fromEntries(Object.entries(fieldsOf(value)).filter(isText));
}

function count(value: unknown): number | null {
  return typeof value === "number" && Number.isSafeInteger(value) && value >= 0 ? value : null;
}

/** Only a machine of this site: a name from a link must never lead to a file. */
function machine(value: unknown): string | null {
  return CATALOG.machines.find(({ name }) => name === value)?.name ?? null;
}
