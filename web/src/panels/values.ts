/** The machine's values: its registers, its memory and its stack. */

import { byId, changeDetector, counted, grouped, h, span, update } from "../dom";
import { spotText } from "../lines";
import type { Frame, Memory, Slot, Spot, Stack, StackCell, View } from "../protocol";
import { empty, row, table } from "../widgets";

export interface ValueEvents {
  controlsChanged(): void;
  chosen(target: string): void;
  goTo(spot: Spot): void;
}

export class ValuePanels {
  private field = byId("memory-at", "input");
  private choice = byId("form", "select");
  private memory: Memory | null = null;
  private memoryDiffers = changeDetector();
  private stackDiffers = changeDetector();

  constructor(private events: ValueEvents) {
    this.field.oninput = this.choice.onchange = events.controlsChanged;
    byId("memory-form").onsubmit = (event) => event.preventDefault();
    byId("memory-earlier").onclick = () => this.follow(this.memory?.earlier ?? this.at);
    byId("memory-later").onclick = () => this.follow(this.memory?.later ?? this.at);
    this.listenForClicks(byId("machine-state"));
  }

  /** An expression for the first address. The worker evaluates it at every stop, so it can follow a register. */
  get at(): string {
    return this.field.value;
  }

  get form(): string {
    return this.choice.value;
  }

  follow(expression: string): void {
    this.field.value = expression;
    this.events.controlsChanged();
  }

  clear(): void {
    this.memory = null;
    this.field.value = "";
    this.memoryDiffers(null);
    this.stackDiffers(null);
    update(byId("registers"), h("div", {}, h("dt", {}, "pc"), h("dd", {}, "–")));
    showStep(null, null);
    update(byId("cells"), empty("Memory appears here once the program assembles."));
    byId("stack-side").hidden = true;
  }

  show({ registers, fetch, lastChange, memory, size, stack }: View): void {
    const register = (slot: Slot) =>
      h("div", { className: marksOf(slot) }, h("dt", {}, slot.name), h("dd", {}, valueButton(slot)));
    update(byId("registers"), ...registers.map(register));
    showStep(fetch, lastChange);
    this.memory = memory;
    byId("memory").classList.toggle("long-values", this.form === "t");
    if (this.memoryDiffers([memory, size.memory])) showMemory(memory, size.memory);
    if (this.stackDiffers(stack)) showStack(stack);
  }

  /** During a run, values move and change under the pointer. A click is for the one on which it began. */
  private listenForClicks(panels: HTMLElement): void {
    const meaningOf = ({ target }: Event) => ({ ...(target as Element).closest("button")?.dataset });
    let pressed: DOMStringMap = {};
    panels.onpointerdown = (event) => {
      pressed = meaningOf(event);
    };
    panels.onclick = (event) => {
      const { target, spot } = event.detail ? pressed : meaningOf(event); // a key's click has no detail
      if (target) this.events.chosen(target);
      if (spot) this.events.goTo(JSON.parse(spot));
    };
  }
}

function valueButton({ target, text, name, instruction }: Slot): HTMLButtonElement {
  const title = [name, instruction].filter(Boolean).join(": ");
  const button = h("button", { type: "button", className: "value", value: target, title }, text);
  button.dataset.target = target;
  return button;
}

function marksOf({ changed, fetched }: Slot): string {
  return [changed && "changed", fetched && "fetched"].filter(Boolean).join(" ");
}

function showStep(fetch: View["fetch"], change: View["lastChange"]): void {
  const fetched = fetch && [h("code", {}, fetch.instruction), ` from ${fetch.address}: ${fetch.words}`];
  const changed = change && [h("code", {}, change.text), ` by ${change.by ? spotText(change.by) : "you"}`];
  showLine("fetch", "Next fetch: ", fetched);
  showLine("last-change", "Last change: ", changed);
}

function showLine(id: string, heading: string, parts: (Node | string)[] | null): void {
  byId(id).replaceChildren(heading, ...(parts ?? ["–"]));
  byId(id).title = byId(id).textContent;
}

/** A table of some cells, or a grid of all of them on a small machine. */
function showMemory({ cells, isWhole, problem }: Memory, size: number): void {
  let why = `The program has no labelled data. Type an address to see any of the ${counted(size, "cell")}.`;
  if (size === 0) why = "The program has no memory cells.";
  byId("memory").classList.toggle("whole", isWhole);
  update(byId("cells"), cells.length ? (isWhole ? grid : list)(cells) : empty(problem ?? why));
  revealChange(byId("cells"));
}

function grid(cells: Slot[]): HTMLElement {
  const box = (cell: Slot) =>
    h("div", { className: marksOf(cell) }, span("hint", cell.address), valueButton(cell));
  const element = h("div", { className: "grid" }, ...cells.map(box));
  // Rows of ten or of eight let the eye find an address. Wide values make the rows shorter.
  element.style.setProperty("--columns", cells.length % 10 ? "8" : "10");
  element.style.setProperty("--widest", `${Math.max(...cells.map(({ text }) => text.length))}ch`);
  return element;
}

function list(cells: Slot[]): HTMLElement {
  const holdsCode = cells.some((cell) => cell.instruction);
  const rows = cells.map((cell) => {
    const label = h("td", { className: "label" }, span("", cell.name.startsWith("[") ? "" : cell.name));
    const quiet = h("td", { className: "kind" }, holdsCode ? cell.instruction : cell.kind);
    const value = valueButton(cell);
    return row(marksOf(cell), cell.address, label, ...(holdsCode ? [value, quiet] : [quiet, value]));
  });
  const headings = holdsCode ? ["Value", "As an instruction"] : ["Type", "Value"];
  const element = table(["Address", "Label", ...headings], rows);
  element.className = holdsCode ? "code" : "typed";
  return element;
}

/** scrollIntoView would scroll the whole page too, on a narrow screen. */
function revealChange(pane: HTMLElement): void {
  const changed = pane.querySelector(".changed")?.getBoundingClientRect();
  const { top, bottom, height } = pane.getBoundingClientRect();
  if (changed && (changed.top < top + changed.height || changed.bottom > bottom)) {
    pane.scrollTop += changed.top - top - height / 2;
  }
}

/** The stack appears when the program first uses it. Then it stays, or the page would jump at every call. */
function showStack(stack: Stack | null): void {
  if (!stack) {
    byId("stack-side").hidden = true;
    return;
  }
  const { depth, frames, framesLeftOut, cells } = stack;
  byId("stack-title").textContent = depth ? `Stack of ${grouped(depth)}, top first` : "Stack";
  const rows = [...frames.flatMap(frameRows), ...cells.map(cellRow)];
  if (framesLeftOut) rows.push(noteRow("", `… and ${counted(framesLeftOut, "earlier frame")}`));
  if (rows.length) byId("stack-side").hidden = false;
  update(byId("stack"), rows.length ? table([], rows) : empty("Empty"));
}

function frameRows({ number, routine, at, cells, size }: Frame): HTMLTableRowElement[] {
  const heading = h(
    "button",
    { type: "button" },
    h("b", {}, `#${number} ${routine}`),
    span("hint", spotText({ ...at, label: null })),
  );
  heading.dataset.spot = JSON.stringify(at);
  const leftOut = size - cells.length;
  const more = leftOut > 0 ? [noteRow("", `… and ${counted(leftOut, "more cell")}`)] : [];
  return [noteRow("frame", heading), ...cells.map(cellRow), ...more];
}

function cellRow(cell: StackCell): HTMLTableRowElement {
  const note = cell.returnsTo ? `return to ${spotText({ ...cell.returnsTo, label: null })}` : cell.note;
  const noteCell = h("td", { className: "note" }, note);
  return row(marksOf(cell), cell.address, cell.offset, valueButton(cell), noteCell);
}

function noteRow(className: string, content: Node | string): HTMLTableRowElement {
  return row(className, h("td", { colSpan: 4, className: "note" }, content));
}
