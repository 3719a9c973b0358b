/** Registers, the last change, memory and the stack. */

import { byId, changeDetector, counted, grouped, h } from "../dom";
import type { Slot, View } from "../protocol";
import { empty, row, table } from "./chrome";

export function placeText({ line, label }: { line: number | null; label: string | null }): string {
  return line ? `line ${line}${label ? ` (${label})` : ""}` : "the end";
}

export class StatePanel {
  private at = byId("memory-at", "input");
  private view: View | null = null;
  private memoryDiffers = changeDetector();
  private stackDiffers = changeDetector();

  constructor(moved: () => void) {
    const turnPage = (by: number) => {
      if (!this.view) return;
      const { memory, size } = this.view;
      const start = memory.start === null ? 0 : memory.start + by * memory.page;
      if (start < size.memory) this.at.value = memory.start === 0 && by < 0 ? "" : String(Math.max(0, start));
      moved();
    };
    this.at.oninput = moved;
    byId("memory-form").onsubmit = (event) => event.preventDefault();
    byId("memory-earlier").onclick = () => turnPage(-1);
    byId("memory-later").onclick = () => turnPage(1);
  }

  get memoryAt(): string {
    return this.at.value;
  }

  clear(): void {
    this.view = null;
    this.at.value = "";
    this.memoryDiffers(null);
    byId("registers").replaceChildren(h("div", {}, h("dt", {}, "pc"), h("dd", {}, "–")));
    byId("cells").replaceChildren(empty("Memory appears here once the program assembles."));
    byId("stack-side").hidden = true;
    this.showLastChange(null);
  }

  show(view: View, hasStack: boolean): void {
    this.view = view;
    const registers = [{ name: "pc", text: String(view.pc), changed: false }, ...view.registers];
    byId("registers").replaceChildren(
      ...registers.map(({ name, text, changed }) =>
        h("div", { className: changed ? "changed" : "" }, h("dt", {}, name), h("dd", {}, text)),
      ),
    );
    this.showLastChange(view.lastChange);
    if (this.memoryDiffers([view.memory, this.at.value, view.size])) this.showMemory(view);
    byId("stack-side").hidden = !hasStack;
    if (this.stackDiffers(view.stack)) this.showStack(view.stack);
  }

  private showLastChange(change: View["lastChange"]): void {
    const parts = change ? [h("code", {}, change.text), ` by ${placeText(change)}`] : ["–"];
    byId("last-change").replaceChildren("Last change: ", ...parts);
    byId("last-change").title = byId("last-change").textContent;
  }

  private showMemory({ memory, size }: View): void {
    const rows = memory.cells.map((cell) => {
      const label = cell.name.startsWith("[") ? "" : cell.name;
      return slotRow(cell, label, h("td", { className: "kind" }, cell.kind), cell.text);
    });
    const cells = counted(size.memory, "cell");
    let why = `The program has no labelled data. Type an address to see any of the ${cells}.`;
    if (this.at.value.trim()) why = `That is no data label, and no address among the ${cells}.`;
    if (size.memory === 0) why = "The program has no memory cells.";
    const pane = byId("cells");
    pane.replaceChildren(rows.length ? table(["Address", "Label", "Type", "Value"], rows) : empty(why));
    // scrollIntoView would scroll the whole page too, on a narrow screen.
    const changed = pane.querySelector(".changed")?.getBoundingClientRect();
    const { top, bottom, height } = pane.getBoundingClientRect();
    if (changed && (changed.top < top + changed.height || changed.bottom > bottom)) {
      pane.scrollTop += changed.top - top - height / 2;
    }
  }

  private showStack({ depth, cells, calls }: View["stack"]): void {
    byId("stack-title").textContent = depth ? `Stack of ${grouped(depth)}, top first` : "Stack";
    const rows = cells.map((cell) => slotRow(cell, cell.text));
    byId("stack").replaceChildren(
      depth ? table(["Address", "Value"], rows) : empty("Empty"),
      ...calls.map(({ line, times }) =>
        h("p", { className: "hint" }, `called from line ${line}`, times > 1 && ` ×${grouped(times)}`),
      ),
    );
  }
}

function slotRow(slot: Slot, ...cells: (Node | string)[]): HTMLTableRowElement {
  return row(slot.changed ? "changed" : "", String(slot.number), ...cells);
}
