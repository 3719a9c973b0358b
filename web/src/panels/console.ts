/** The console, with its line for input, and the list of problems. */

import { byId, changeDetector, h, setText, span } from "../dom";
import { spotText } from "../lines";
import { type Diagnostic, hasEnded, type View } from "../protocol";
import { empty, showTab } from "../widgets";
import { Terminal } from "./terminal";

export interface ConsoleEvents {
  give(text: string, end: boolean): void;
  giveSample(): void;
  hasSample(): boolean;
  takesInput(): boolean;
  readsKeys(): boolean;
  goTo(place: Diagnostic): void;
}

export class ConsolePanel {
  readonly terminal = new Terminal(byId("output"), (draw) => this.keepingScroll(draw));
  private transcript = byId("transcript");
  private answer = byId("answer", "textarea");
  private prompt = byId("prompt", "form");
  private messagesDiffer = changeDetector();
  private stateDiffers = changeDetector();
  private lender: Element | null = null; // what had the focus before Run, until the program takes input
  private isBlank = true;

  constructor(private events: ConsoleEvents) {
    this.prompt.onsubmit = (event) => {
      event.preventDefault();
      this.send(false);
    };
    this.answer.onkeydown = (event) => this.keyPressed(event);
    this.answer.oninput = (event) => (event as InputEvent).isComposing || this.sendKeys();
    this.answer.addEventListener("compositionend", () => this.sendKeys());
    this.transcript.onkeydown = (event) => {
      if (event.target !== this.transcript || !events.takesInput() || !this.isTyping(event)) return;
      this.openPrompt(); // a character then lands in the input line, which has the focus by that time
      this.keyPressed(event);
    };
    byId("end-input").onclick = () => this.send(true);
    byId("sample-input").onclick = events.giveSample;
  }

  /** From Run on, what is typed is meant for the program, even before it reads. */
  takeFocus(): void {
    showTab("console");
    if (!this.prompt.hidden) this.answer.focus();
    else if (document.activeElement !== this.transcript) {
      this.lender = document.activeElement;
      this.transcript.focus({ preventScroll: true });
    }
  }

  /** A run that has stopped without taking any input leaves the focus where it found it. */
  returnFocus(): void {
    const { lender } = this;
    this.lender = null;
    if (lender instanceof HTMLElement && document.activeElement === this.transcript) {
      lender.focus({ preventScroll: true });
    }
  }

  clear(): void {
    this.isBlank = true;
    this.terminal.show({ redraws: true, pieces: [], hasGap: false }, false);
    this.showMessages([], []);
    this.closePrompt();
  }

  show(view: View): void {
    const { status, steps, prompt, typedAhead } = view;
    this.isBlank = status === "ready";
    this.terminal.show(view.console, status === "running");
    this.showMessages(view.fired, [...view.stopProblems, ...view.messages]);
    setText(byId("typed-ahead"), typedAhead && `For the next read: ${typedAhead.replace(/\p{Cc}/gu, " ")}`);
    const waiting = prompt === null ? "Type here for the next read" : "The program waits for input";
    const usual = this.events.readsKeys() ? "Each key goes straight to the program" : waiting;
    this.answer.placeholder = prompt?.trim() || usual;
    if (hasEnded(status)) this.closePrompt();
    if (!this.stateDiffers([status, steps])) return;
    if (status === "input") this.ask(view.typedBefore);
    else if (status === "ready" && !typedAhead && !this.answer.value) this.closePrompt();
    if (status !== "running") this.keepingScroll(() => {}, true);
  }

  /** The user may still be typing, and those keys must not land in the source. */
  closePrompt(): void {
    if (this.prompt.contains(document.activeElement)) this.transcript.focus({ preventScroll: true });
    this.prompt.hidden = true;
    this.answer.value = "";
    setText(byId("typed-ahead"), "");
  }

  showProblems(diagnostics: Diagnostic[]): void {
    const messages = diagnostics.map((found) => this.message(found));
    byId("problems").replaceChildren(...(messages.length ? messages : [empty("No errors and no warnings.")]));
    if (messages.length) byId("problems-tab").dataset.count = String(messages.length);
    else delete byId("problems-tab").dataset.count;
  }

  /** `suggested` stands in the line at first, so that Enter alone repeats it. */
  private ask(suggested: string): void {
    showTab("console");
    this.openPrompt();
    if (!suggested || this.answer.value) return;
    this.answer.value = suggested;
    this.answer.select();
  }

  /** The line then stays until the run ends, so that typing between two reads is not interrupted. */
  private openPrompt(): void {
    this.lender = null;
    this.prompt.hidden = false;
    byId("sample-input").hidden = !this.events.hasSample();
    this.answer.focus();
  }

  private isTyping({ key, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
    if (metaKey || (ctrlKey && !altKey)) return key === "v"; // Windows reports AltGr as Ctrl and Alt
    return [...key].length === 1 || (this.events.readsKeys() && this.terminal.codeOf(key) !== undefined);
  }

  private keyPressed(event: KeyboardEvent): void {
    const { key, ctrlKey, altKey, metaKey, shiftKey, isComposing } = event;
    const code = this.events.readsKeys() && !altKey && !metaKey && this.terminal.codeOf(key);
    if (isComposing) return;
    if (ctrlKey && key === "d") this.send(true);
    else if (code) this.events.give(code, false);
    else if (key === "Enter" && !shiftKey) this.send(false);
    else return;
    event.preventDefault();
  }

  private send(end: boolean): void {
    const { value } = this.answer;
    this.answer.value = "";
    this.answer.focus();
    if (this.events.readsKeys()) this.events.give(end ? "" : "\n", end);
    else this.events.give(value.endsWith("\n") || (end && !value) ? value : `${value}\n`, end);
  }

  private sendKeys(): void {
    if (!this.events.readsKeys() || !this.answer.value) return;
    this.events.give(this.answer.value, false);
    this.answer.value = "";
  }

  private showMessages(fired: string[], diagnostics: Diagnostic[]): void {
    if (!this.messagesDiffer([fired, diagnostics])) return;
    const messages = [
      ...fired.map((sentence) => h("p", { className: "message" }, sentence)),
      ...diagnostics.map((found) => this.message(found)),
    ];
    this.keepingScroll(() => byId("run-messages").replaceChildren(...messages), true);
  }

  /** The end stays in view, unless the user has scrolled away from it. */
  private keepingScroll(change: () => void, toEnd = false): void {
    const { transcript, terminal } = this;
    const wasAtEnd = transcript.scrollHeight - transcript.scrollTop - transcript.clientHeight < 8;
    change();
    const note = this.isBlank ? "The program's output appears here." : "";
    const cut = "Earlier output is left out here. File › Save output has all of it.";
    setText(byId("output-note"), terminal.isCut ? cut : note);
    byId("below").classList.toggle("full-screen", terminal.isFullScreen);
    if (wasAtEnd || toEnd) transcript.scrollTop = transcript.scrollHeight;
  }

  private message(found: Diagnostic): HTMLElement {
    const { severity, line, message, notes, help } = found;
    return h(
      "button",
      { type: "button", className: `message ${severity}`, onclick: () => this.events.goTo(found) },
      h("b", {}, line ? `${spotText(found).replace("line", "Line")}, ${severity}: ` : `${severity}: `),
      message,
      ...[...notes, ...(help ? [`help: ${help}`] : [])].map((text) => span("hint", text)),
    );
  }
}
