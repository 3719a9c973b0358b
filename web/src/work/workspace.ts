/** The program that this browser tab has open, stored as it changes. */

import { warn } from "../widgets";
import { nameOf, type Program, type SourceFile } from "./program";
import { attempt, entries, Handle, hasUnstoredWork } from "./storage";

const OPEN_HERE = "ace-ide:open";
const SAVE_DELAY = 400;

export interface WorkspaceEvents {
  renamed(): void;
  reopen(): void; // the user wants the program as another tab has stored it
}

export class Workspace {
  private handle: Handle;
  private timer = 0; // 0 while nothing waits to be stored
  private hasWarned = false;
  private hasAskedToPersist = false;
  private dismissOutdated: (() => void) | null = null;

  /** Takes up this tab's program, or else the latest one, or else `first`. */
  constructor(
    first: Program,
    private events: WorkspaceEvents,
  ) {
    this.handle =
      Handle.withId(attempt(() => sessionStorage.getItem(OPEN_HERE))) ??
      Handle.of(entries().find(({ program }) => program)) ??
      Handle.for(first);
    this.remember();
    addEventListener("storage", () => this.mentionOutdated());
    addEventListener("pagehide", () => this.flush());
    document.addEventListener("visibilitychange", () => this.flush());
    addEventListener("beforeunload", (event) => {
      this.flush();
      if (hasUnstoredWork()) event.preventDefault();
    });
  }

  get program(): Program {
    return this.handle.program;
  }

  get id(): string {
    return this.handle.id;
  }

  change(fields: Partial<Program>): void {
    this.assign(this.program, fields);
  }

  changeFile(file: SourceFile, fields: Partial<SourceFile>): void {
    this.assign(file, fields);
    // Firefox puts the question to the user, so it waits until there is typing to keep.
    if (fields.text && !this.hasAskedToPersist) {
      this.hasAskedToPersist = true;
      navigator.storage?.persist?.().catch(() => {});
    }
  }

  /** `choose` is called once the present program is stored. */
  switchTo(choose: () => Handle | null): void {
    this.flush();
    this.handle = choose() ?? this.handle;
    this.store();
  }

  /** Stores programs without opening them. The first becomes the latest. */
  restore(programs: Program[]): Handle[] {
    this.flush();
    const handles: Handle[] = [];
    for (const program of programs.toReversed()) {
      const handle = Handle.for(program, handles, programs.map(nameOf));
      this.save(handle);
      handles.unshift(handle);
    }
    return handles;
  }

  flush(): void {
    if (this.timer) this.store();
  }

  /** The first sample is otherwise stored only once something about it changes. */
  store(): void {
    clearTimeout(this.timer);
    this.timer = 0;
    this.save(this.handle);
    this.remember();
    if (this.dismissOutdated) this.mentionOutdated();
  }

  private assign<T extends object>(target: T, fields: Partial<T>): void {
    const keys = Object.keys(fields) as (keyof T)[];
    if (keys.every((key) => JSON.stringify(fields[key]) === JSON.stringify(target[key]))) return;
    Object.assign(target, fields);
    this.timer ||= setTimeout(() => this.store(), SAVE_DELAY);
  }

  private save(handle: Handle): void {
    const outcome = handle.save();
    if (outcome === "copied") {
      warn(`Another tab has changed this program, so your version goes on as ${nameOf(handle.program)}.`);
      this.events.renamed();
    }
    if (outcome === "refused" && !this.hasWarned) {
      warn("This browser's storage is full or switched off. Save your work as a file before you leave.");
    }
    this.hasWarned = outcome === "refused";
  }

  /** The editor never changes by itself, so the user chooses between the two versions. */
  private mentionOutdated(): void {
    if (this.handle.isOutdated) {
      const action = { label: "Show that version", run: this.events.reopen };
      this.dismissOutdated ??= warn("Another tab has a newer version of this program.", action);
    } else {
      this.dismissOutdated?.();
      this.dismissOutdated = null;
    }
  }

  private remember(): void {
    attempt(() => sessionStorage.setItem(OPEN_HERE, this.id));
  }
}
