/** What the page and the Python package `bridge` say to each other. */

import type { Program, Runs, Watch, Watchpoint } from "./work/program";

declare global {
  /** The build fills these in. */
  const CATALOG: { machines: Machine[] };
  const WORKER: string;
}

export interface Machine {
  name: string;
  title: string;
  rows: Row[];
  registers: string[];
  keywords: string[];
  commentMarks: string[];
  takes: string[]; // the options that mean something to it
  prefixesNumbers: boolean; // whether it has numbers such as x3000 and #10
  readsKeys: boolean; // whether a program takes each key as it is pressed
  draws: boolean; // whether it has a plotter
  numbersLines: boolean; // whether Format can number its lines
  firstLine: number; // the number that its users give to the first line
  example: string;
  samples: Sample[];
}

export interface Row {
  mnemonic: string;
  form: string;
  meaning: string;
}

export interface Sample {
  name: string;
  title: string;
  text: string;
  input: string;
  watch: string;
  included: Record<string, string>; // texts by name
}

/** A line of the main file, or of the program's other file `file`. */
export interface Spot {
  file: string | null;
  line: number | null;
  label?: string | null;
}

/** By file, with "" for the main one, and then by line. */
export type ByLine<T> = Record<string, Record<number, T>>;

export interface Diagnostic extends Spot {
  message: string;
  severity: "error" | "warning" | "note";
  via: number | null; // the main file's line that leads to another file
  column: number | null;
  length: number;
  help: string | null;
  notes: string[];
}

export interface Label extends Spot {
  name: string;
  kind: "code" | "data" | "constant";
  value: string;
}

export interface Built {
  words: ByLine<string>;
  lineNumbers: ByLine<number> | null; // where jumps name lines, and macros or includes have moved them
  text: string;
  suffix: string;
}

export interface Checked {
  machine: string | null;
  labels: Label[];
  diagnostics: Diagnostic[];
  built: Built | null;
}

/** A register or a cell. */
export interface Slot {
  target: string; // an expression for it
  address: string;
  name: string;
  kind: string;
  text: string;
  instruction: string; // what a cell would do if it ran, on a machine whose code lies in memory
  changed: boolean;
  fetched: boolean;
}

export interface Inspection {
  name: string;
  text: string;
  forms: [name: string, text: string][];
  canWatch: boolean;
  canFollow: boolean;
}

export interface Memory {
  cells: Slot[];
  isWhole: boolean;
  problem: string | null; // why the wanted address cannot be shown
  earlier: string | null; // the addresses of the neighbouring pages
  later: string | null;
}

export interface StackCell extends Slot {
  offset: string;
  note: string;
  returnsTo: Spot | null;
}

export interface Frame {
  number: number;
  routine: string;
  at: Spot;
  cells: StackCell[];
  size: number;
}

export interface Stack {
  depth: number;
  frames: Frame[];
  framesLeftOut: number;
  cells: StackCell[]; // on a machine whose calls make no frames
}

export interface Statistics {
  columns: string[];
  lines: { level: "instruction" | "subtotal" | "total"; name: string; counts: number[] }[];
  file: string;
  runs: Runs;
}

export type Status =
  "ready" | "running" | "paused" | "break" | "watch" | "input" | "halted" | "fault" | "limit";

export function hasEnded(status: Status): boolean {
  return ["halted", "fault", "limit"].includes(status);
}

/** What has happened in the console since the last view. */
export interface ConsoleUpdate {
  redraws: boolean; // the pieces start from an empty screen
  pieces: [kind: "output" | "input", text: string][];
  hasGap: boolean; // a part of a flood has been left out
}

export interface View {
  status: Status;
  steps: number;
  nativeSteps: number; // those that ran as WebAssembly, replays included
  hurried: boolean; // taken in passing at full speed, so that it lacks what is slow to find
  next: Spot; // or the place of a fault
  via: Spot[]; // the macro calls and includes that lead there, and the compiler's line
  fetch: { address: string; words: string; instruction: string } | null;
  messages: Diagnostic[];
  stopProblems: Diagnostic[]; // the conditions and watchpoints that make no sense
  watchpoints: (Watchpoint & { watches: string })[];
  fired: string[]; // a sentence for each watchpoint that has stopped the program
  size: { instructions: number; statements: number; memory: number };
  registers: Slot[];
  lastChange: { text: string; by: Spot | null } | null;
  memory: Memory;
  stack: Stack | null;
  console: ConsoleUpdate;
  prompt: string | null; // null while no input is wanted
  typedAhead: string; // the start of what waits for later reads
  typedBefore: string; // what this read was given before the user stepped back over it
  watch: string;
  statistics: Statistics;
  counts: ByLine<number> | null;
  drawing?: string | null; // absent while it stays the same
}

export type Motion = "run" | "rerun" | "step" | "over" | "out" | "cursor" | "proceed";
export type Action = Motion | "back" | "backOut" | "reverse" | "reset" | "pause";

/** All that the user can change without ending the run. */
export interface Controls {
  breakpoints: (Spot & { condition: string })[];
  watchpoints: Watchpoint[];
  watch: Watch;
  at: string; // where the memory panel starts
  form: string; // of numbers: "d", "x", "t", or "" for the machine's own
}

export interface Job {
  program: Pick<Program, "files" | "settings" | "runs">;
}

export interface TextFile {
  name: string;
  text: string;
}

/** These need a loaded program. */
export interface SessionMethods {
  act(_: { action: Action; slowly: boolean; cursor?: Spot }): View;
  give(_: { text: string; end: boolean; slowly: boolean }): View;
  sample(_: { text: string; slowly: boolean }): View;
  adjust(_: { controls: Controls }): View;
  assign(_: { target: string; value: string }): View;
  keep(_: { file: TextFile | null }): View;
  clear(_: object): View;
}

export interface Methods extends SessionMethods {
  check(_: Job): Checked;
  format(_: Job & { numbered: boolean }): string;
  decode(_: { name: string; base64: string }): string;
  source(_: TextFile & { map: string | null }): { text: string; disassembledFor: string | null };
  load(_: Job & { controls: Controls }): View;
  inspect(_: { expression: string }): Inspection | null;
  output(_: object): string;
}

export interface Request {
  id: number;
  method: keyof Methods;
  parameters: object;
}

export type Reply = { id: number; json: string } | { crash: string; survived?: boolean };
