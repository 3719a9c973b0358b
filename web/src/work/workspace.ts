/** The program that this tab has open, stored as it changes. */

import { warn } from "../panels/chrome";
import type { Program } from "./program";
import { attempt, entries, entry, hasUnstoredWork, Slot } from "./shelf";

const OPEN_HERE = "ace-ide:open";
const SAVE_DELAY = 400;

export class Workspace {
  private slot: Slot;
  private timer = 0;
  private hasWarned = false;

  /** Takes up this tab's program, or else the latest one, or else `first`. */
  constructor(
    first: Program,
    private renamed: () => void,
  ) {
    const [all, openHere] = [entries(), attempt(() => sessionStorage.getItem(OPEN_HERE))];
    this.slot =
      Slot.of(entry(openHere ?? "")) ?? Slot.of(all.find(({ program }) => program)) ?? Slot.for(first);
    this.remember();
    addEventListener("pagehide", () => this.flush());
    document.addEventListener("visibilitychange", () => this.flush());
    addEventListener("beforeunload", (event) => {
      this.flush();
      if (hasUnstoredWork()) event.preventDefault();
    });
  }

  get program(): Program {
    return this.slot.program;
  }

  get id(): string {
    return this.slot.id;
  }

  change(fields: Partial<Program>): void {
    const keys = Object.keys(fields) as (keyof Program)[];
    if (keys.every((key) => JSON.stringify(fields[key]) === JSON.stringify(this.program[key]))) return;
    Object.assign(this.program, fields);
    this.timer ||= setTimeout(() => this.flush(), SAVE_DELAY);
  }

  /** `choose` sees the shelf with the present program stored. */
  switchTo(choose: () => Slot | null): void {
    this.flush();
    this.slot = choose() ?? this.slot;
    this.save();
  }

  flush(): void {
    if (this.timer) this.save();
  }

  private save(): void {
    clearTimeout(this.timer);
    this.timer = 0;
    const outcome = this.slot.save();
    this.remember();
    if (outcome === "copied") {
      warn(`Another tab has changed this program, so your version goes on as ${this.program.name}.`);
      this.renamed();
    }
    if (outcome === "refused" && !this.hasWarned) {
      warn("This browser's storage is full or switched off. Save your work as a file before you leave.");
    }
    this.hasWarned = outcome === "refused";
  }

  private remember(): void {
    attempt(() => sessionStorage.setItem(OPEN_HERE, this.id));
  }
}
