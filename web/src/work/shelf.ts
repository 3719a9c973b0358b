/**
 * The programs kept in this browser. Each has a key of its own, so a damaged one harms no other, and
 * whatever cannot be read stays where it is.
 */

import { type Program, parse, sameWriting, serialize, Unreadable } from "./program";

const PREFIX = "ace-ide:program:";

export type Entry = { id: string; json: string; saved: number } & (
  | { program: Program; problem?: undefined }
  | { program?: undefined; problem: string }
);

/** What the browser refused to store. It lives as long as the tab does. */
const unstored = new Map<string, string>();

export function hasUnstoredWork(): boolean {
  return unstored.size > 0;
}

/** Storage may be full or switched off, and then even looking at it throws. */
export function attempt<T>(use: () => T): T | null {
  try {
    return use();
  } catch {
    return null;
  }
}

export function entry(id: string): Entry | null {
  const json = unstored.get(id) ?? attempt(() => localStorage.getItem(PREFIX + id));
  if (json === null) return null;
  try {
    return { id, json, ...parse(json) };
  } catch (error) {
    if (error instanceof Unreadable) return { id, json, saved: 0, problem: error.message };
    throw error;
  }
}

/** The latest first. */
export function entries(): Entry[] {
  const keys = (attempt(() => Object.keys(localStorage)) ?? []).filter((key) => key.startsWith(PREFIX));
  const ids = new Set([...keys.map((key) => key.slice(PREFIX.length)), ...unstored.keys()]);
  return [...ids].flatMap((id) => entry(id) ?? []).sort((a, b) => b.saved - a.saved);
}

export function remove(id: string): void {
  unstored.delete(id);
  attempt(() => localStorage.removeItem(PREFIX + id));
}

/** `sort-2.asm` as `sort` and `.asm`. */
function partsOf(name: string): [stem: string, extension: string] {
  const [, stem = "", extension = ""] = /^(.*?)(?:-\d+)?(\.[^.]*)?$/s.exec(name) ?? [];
  return [stem, extension];
}

function freeName(name: string): string {
  const taken = new Set(entries().map(({ program }) => program?.name));
  const [stem, extension] = partsOf(name);
  let free = name;
  for (let number = 2; taken.has(free); number++) free = `${stem}-${number}${extension}`;
  return free;
}

function newId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(2)), (part) => part.toString(36)).join("");
}

export type Outcome = "stored" | "copied" | "refused";

/** One tab's hold on one program. */
export class Slot {
  private known: Program | null; // as this tab last read or wrote it

  private constructor(
    public id: string,
    readonly program: Program,
    stored: boolean,
  ) {
    this.known = stored ? structuredClone(program) : null;
  }

  static of(found: Entry | null | undefined): Slot | null {
    return found?.program ? new Slot(found.id, found.program, true) : null;
  }

  /** Opening the same sample, file or link again finds the first copy, as long as that is unchanged. */
  static for(program: Program): Slot {
    const same = (other?: Program) =>
      other !== undefined &&
      [other.name, partsOf(other.name).join("")].includes(program.name) &&
      sameWriting(other, program) &&
      JSON.stringify(other.settings) === JSON.stringify(program.settings);
    const earlier = entries().find((found) => same(found.program));
    return Slot.of(earlier) ?? new Slot(newId(), { ...program, name: freeName(program.name) }, false);
  }

  /** Never writes over another tab's typing: this tab's goes on in a copy. */
  save(): Outcome {
    const { program, known } = this;
    const stored = entry(this.id);
    const overtaken = known && stored && !(stored.program && sameWriting(stored.program, known));
    if (overtaken) {
      if (sameWriting(program, known)) return "stored";
      this.id = newId();
      program.name = freeName(program.name);
    }
    this.known = structuredClone(program);
    const json = serialize(program, Date.now());
    try {
      localStorage.setItem(PREFIX + this.id, json);
    } catch {
      unstored.set(this.id, json);
      return "refused";
    }
    unstored.delete(this.id);
    return overtaken ? "copied" : "stored";
  }
}
