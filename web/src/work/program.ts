/** A program: a small project that owns its files, with all else that belongs to it. */

export interface Settings {
  machine: string | null; // null: told from the text
  classic: boolean;
  memory: number | null;
  stack: number | null;
  startLine: number | null;
}

/** The text of the watch panel, and 3AA's five switches. */
export interface Watch {
  text: string;
  change: boolean;
  replace: boolean;
  label: boolean;
  line: boolean;
  address: boolean;
}

/** Each is the text of a .sta file. */
export interface Runs {
  cumulated: string | null;
  kept: string | null;
}

export interface SourceFile {
  name: string;
  text: string;
  breakpoints: number[];
  conditions: Record<number, string>; // of breakpoints, by line
}

export interface Watchpoint {
  text: string; // as the user gave it, such as `total if total > 5`
  cell: string | null; // what a text such as `[sp]` named when it was given
}

export interface Program {
  files: [main: SourceFile, ...others: SourceFile[]]; // no two have one name
  openedAs: string | null; // the main file's name, if it had to take another to stand apart in the list
  language: string | null; // the machine last told from the text, to highlight it before Python has loaded
  sampleInput: string;
  settings: Settings;
  watch: Watch;
  watchpoints: Watchpoint[];
  runs: Runs;
}

export function newFile(name: string, text: string): SourceFile {
  return { name, text, breakpoints: [], conditions: {} };
}

export function newProgram(files: Program["files"], fields: Partial<Program> = {}): Program {
  return {
    files,
    openedAs: null,
    language: null,
    sampleInput: "",
    settings: { machine: null, classic: false, memory: null, stack: null, startLine: null },
    watch: newWatch(""),
    watchpoints: [],
    runs: { cumulated: null, kept: null },
    ...fields,
  };
}

export function newWatch(text: string): Watch {
  return { text, change: true, replace: true, label: false, line: false, address: false };
}

export function nameOf(program: Program): string {
  return program.files[0].name;
}

/** Whether the two are the same in all that a user has typed or chosen. */
export function sameWork(a: Program, b: Program): boolean {
  const work = ({ files, sampleInput, settings, watch, watchpoints }: Program) =>
    JSON.stringify([files, sampleInput, settings, watch, watchpoints]);
  return work(a) === work(b);
}

/** `sort.asm`, or else the first of `sort-2.asm`, `sort-3.asm` and so on that is not taken. */
export function freeName(name: string, taken: string[]): string {
  const [, stem = "", extension = ""] = /^(.*?)(?:-\d+)?(\.[^.]*)?$/s.exec(name) ?? [];
  let free = name;
  for (let number = 2; taken.includes(free); number++) free = `${stem}-${number}${extension}`;
  return free;
}

const READS_FILES = /\.(include|loc)\b/i;
const COMMENT_LINE = /^[ \t]*(#|;|\/\/).*/gm;
const INCLUDE = /\.include\s*"([^"\n]+)"/gi;

export function readsFiles({ text }: SourceFile): boolean {
  return READS_FILES.test(text);
}

/** A browser opens a file without its folder, so `lib/text.asm` finds `text.asm` too. */
export function withoutFolder(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/**
 * Those of `candidates` that a file includes, directly or through others. Of two with one name, the first
 * counts. A macro may be given a file's name, so any text in quotes counts as one: a file too many is harmless.
 */
export function includedBy(file: SourceFile, candidates: SourceFile[]): SourceFile[] {
  if (!readsFiles(file)) return [];
  const found = new Map([[file.name, file]]);
  for (const { text } of found.values()) {
    const quoted = new Set(text.replace(COMMENT_LINE, "").split('"').slice(1, -1).map(withoutFolder));
    for (const other of candidates) {
      if (quoted.has(withoutFolder(other.name)) && !found.has(other.name)) found.set(other.name, other);
    }
  }
  return [...found.values()].slice(1);
}

/** The names after `.include` for which the program has no file. */
export function missingFiles({ files }: Program): string[] {
  const owned = files.map(({ name }) => withoutFolder(name));
  const includes = files.flatMap(({ text }) => [...text.replace(COMMENT_LINE, "").matchAll(INCLUDE)]);
  return includes.flatMap(([, path = ""]) => (owned.includes(withoutFolder(path)) ? [] : path));
}

/** Files that were opened together, as programs: each file that no other includes, with those that it does. */
export function programsOf(files: SourceFile[]): Program[] {
  const groups = files.map((main) => ({ main, included: includedBy(main, files) }));
  const placed = new Set<SourceFile>();
  const programs = new Map<SourceFile, Program>();
  // A file includes more than any that it includes, unless they include each other.
  for (const { main, included } of groups.toSorted((a, b) => b.included.length - a.included.length)) {
    if (placed.has(main)) continue;
    for (const file of included) placed.add(file);
    programs.set(main, newProgram(structuredClone([main, ...included])));
  }
  return files.flatMap((file) => programs.get(file) ?? []);
}
