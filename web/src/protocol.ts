/** What the page and the Python package `bridge` say to each other. */

import type { Program, Runs, Watch } from "./work/program";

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
}

export interface Diagnostic {
  message: string;
  severity: "error" | "warning" | "note";
  line: number | null;
  column: number | null;
  length: number;
  help: string | null;
  notes: string[];
}

export interface Label {
  name: string;
  kind: "code" | "data" | "constant";
  value: string;
  line: number;
}

export interface Built {
  words: Record<number, string>; // by line
  text: string;
  suffix: string;
}

/** A register or a cell. */
export interface Slot {
  number: number;
  name: string;
  kind: string;
  text: string;
  changed: boolean;
}

export interface Statistics {
  columns: string[];
  lines: { level: "instruction" | "subtotal" | "total"; name: string; counts: number[] }[];
  file: string;
  runs: Runs;
}

export type Status = "ready" | "running" | "paused" | "break" | "input" | "halted" | "fault" | "limit";

export interface View {
  status: Status;
  steps: number;
  pc: number;
  line: number | null;
  label: string | null;
  messages: Diagnostic[];
  size: { instructions: number; statements: number; memory: number };
  registers: Slot[];
  lastChange: { text: string; line: number | null; label: string | null } | null;
  memory: { start: number | null; page: number; cells: Slot[] };
  stack: { depth: number; cells: Slot[]; calls: { line: number | null; times: number }[] };
  console: [kind: "output" | "input" | "note", text: string][];
  prompt: string;
  watch: string;
  statistics: Statistics;
  counts: Record<number, number> | null; // by line
  drawing?: string | null; // absent while it stays the same
}

export type Action = "run" | "rerun" | "step" | "over" | "back" | "reset" | "pause" | "proceed";

export interface TextFile {
  name: string;
  text: string;
}

/** These need a loaded program. */
export interface SessionMethods {
  act(_: { action: Action }): View;
  give(_: { text: string; end: boolean }): View;
  adjust(_: { breakpoints: number[]; watch: Watch; at: string }): View;
  keep(_: { file: TextFile | null }): View;
  clear(_: object): View;
}

export interface Methods extends SessionMethods {
  check(_: { program: Program }): {
    machine: string | null;
    labels: Label[];
    diagnostics: Diagnostic[];
    built: Built | null;
  };
  format(_: { program: Program; numbered: boolean }): string;
  decode(_: { base64: string }): string;
  source(_: TextFile & { map: string | null }): { text: string; disassembledFor: string | null };
  load(_: { program: Program; at: string }): View;
  output(_: object): string;
}

export interface Request {
  id: number;
  method: keyof Methods;
  parameters: object;
}

export type Reply = { id: number; json: string } | { crash: string; survived?: boolean };
