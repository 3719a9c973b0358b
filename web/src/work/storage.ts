/**
 * The programs kept in this browser. Each has a key of its own, so a damaged one harms no other, and
 * whatever cannot be read stays where it is.
 */

import { adoptIncludedFiles, parse, type Stored, serialize, Unreadable } from "./format";
import { freeName, includedBy, nameOf, type Program, readsFiles, sameWork } from "./program";

const PREFIX = "ace-ide:program:";

export type Entry = { id: string; json: string } & (
  | (Stored & { problem?: undefined })
  | { program?: undefined; saved: 0; problem: string }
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

/** The latest first. */
export function entries(): Entry[] {
  const keys = (attempt(() => Object.keys(localStorage)) ?? []).filter((key) => key.startsWith(PREFIX));
  const ids = new Set([...keys.map((key) => key.slice(PREFIX.length)), ...unstored.keys()]);
  const all = [...ids].flatMap((id) => read(id) ?? []).sort((a, b) => b.saved - a.saved);
  // A program of version 1 must get its own copies at once, before the files that it includes can change.
  const readable = all.flatMap((found) => (found.program ? found : []));
  adoptIncludedFiles(readable);
  for (const found of readable) {
    if (!found.isVersion1 || !readsFiles(found.program.files[0])) continue;
    found.json = serialize(found.program, found.saved);
    write(found.id, found.json);
  }
  return all;
}

export function remove(id: string): void {
  unstored.delete(id);
  attempt(() => localStorage.removeItem(PREFIX + id));
  for (const [waiting, json] of [...unstored]) write(waiting, json); // there may be room now
}

function read(id: string): Entry | null {
  const json = unstored.get(id) ?? attempt(() => localStorage.getItem(PREFIX + id));
  if (json === null) return null;
  try {
    return { id, json, ...parse(json) };
  } catch (error) {
    if (error instanceof Unreadable) return { id, json, saved: 0, problem: error.message };
    throw error;
  }
}

/** False if the browser refuses. */
function write(id: string, json: string): boolean {
  try {
    localStorage.setItem(PREFIX + id, json);
  } catch {
    unstored.set(id, json);
    return false;
  }
  unstored.delete(id);
  return true;
}

let lastTime = 0;

/** Programs that are stored within one millisecond must still keep their order. */
function nextTime(): number {
  lastTime = Math.max(Date.now(), lastTime + 1);
  return lastTime;
}

function newId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(2)), (part) => part.toString(36)).join("");
}

/** So that the list tells programs apart. A main file that another file names must keep its name. */
function giveFreeName(program: Program, reserved: string[] = []): void {
  const [main, ...others] = program.files;
  const taken = entries().flatMap((found) => (found.program ? nameOf(found.program) : []));
  const isNamed = others.some((file) => includedBy(file, [main]).length > 0);
  if (isNamed || !taken.includes(main.name)) return;
  program.openedAs ??= main.name;
  main.name = freeName(main.name, [...taken, ...reserved, ...others.map(({ name }) => name)]);
}

/** Whether `stored` has all that `opened` would bring. */
function covers(stored: Program, opened: Program): boolean {
  const [main, ...others] = stored.files;
  const name = nameOf(opened);
  return (
    [main.name, stored.openedAs].includes(name) &&
    sameWork({ ...stored, files: [{ ...main, name }, ...others] }, opened) &&
    [null, stored.runs.kept].includes(opened.runs.kept) &&
    (opened.runs.cumulated === null || stored.runs.cumulated !== null)
  );
}

export type Outcome = "stored" | "copied" | "refused";

/** One browser tab's hold on one program. */
export class Handle {
  private known: Program | null; // as this tab last read or wrote it

  private constructor(
    public id: string,
    readonly program: Program,
    isStored: boolean,
  ) {
    this.known = isStored ? structuredClone(program) : null;
  }

  static of(found: Entry | undefined): Handle | null {
    return found?.program ? new Handle(found.id, found.program, true) : null;
  }

  static withId(id: string | null): Handle | null {
    return Handle.of(entries().find((found) => found.id === id));
  }

  /**
   * Opening the same sample, file or link again finds the first copy, as long as that is unchanged.
   * Of a backup's programs, each needs a copy that none `before` it has, and none takes a `reserved` name.
   */
  static for(program: Program, before: Handle[] = [], reserved: string[] = []): Handle {
    const free = entries().filter(({ id }) => !before.some((other) => other.id === id));
    const earlier = Handle.of(free.find((found) => found.program && covers(found.program, program)));
    if (earlier) return earlier;
    giveFreeName(program, reserved);
    return new Handle(newId(), program, false);
  }

  /** Whether another browser tab has changed the program since this one read or wrote it. */
  get isOutdated(): boolean {
    const stored = read(this.id);
    return Boolean(this.known && stored && !(stored.program && sameWork(stored.program, this.known)));
  }

  /** Never writes over another tab's work: this tab's goes on in a copy. */
  save(): Outcome {
    const { program, known, isOutdated } = this;
    if (known && isOutdated) {
      if (sameWork(program, known)) return "stored";
      this.id = newId();
      giveFreeName(program);
    }
    this.known = structuredClone(program);
    if (!write(this.id, serialize(program, nextTime()))) return "refused";
    return isOutdated ? "copied" : "stored";
  }
}
