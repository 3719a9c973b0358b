/** Ties the open program, the editor, the worker and the panels together. */

import { byId, changeDetector, setText } from "./dom";
import { Editor } from "./editor/editor";
import { showTab, warn } from "./panels/chrome";
import { ConsolePanel } from "./panels/console";
import { PlotterPanel } from "./panels/plotter";
import { SettingsPanel } from "./panels/settings";
import { StatePanel } from "./panels/state";
import { showStatistics } from "./panels/statistics";
import { type State, showStatus } from "./panels/status";
import { WatchPanel } from "./panels/watch";
import type { Built, Diagnostic, Machine, View } from "./protocol";
import { Abandoned, Python } from "./python";
import { Runner } from "./runner";
import type { Program } from "./work/program";
import { Slot } from "./work/shelf";
import { Workspace } from "./work/workspace";

const CHECK_DELAY = 300;
const OBJECT_CHARACTERS_SHOWN = 100_000;

export class Ide {
  built: Built | null = null;
  showsObjectCode = false;
  onRefresh = () => {};

  readonly work: Workspace;
  readonly python = new Python({
    crashed: (reason) => this.crashed(reason),
    stalled: () =>
      warn("Python is taking long.", { label: "Start it again", run: () => this.restartPython() }),
  });
  readonly plotter = new PlotterPanel();
  readonly runner = new Runner(this.python, {
    toLoad: () => ({ program: this.program, at: this.state.memoryAt }),
    viewed: (view) => this.show(view),
    refused: (diagnostics, wasAsked) => {
      this.showProblems(diagnostics);
      if (wasAsked) showTab("problems");
    },
    busyChanged: () => this.refresh(),
  });
  readonly editor = new Editor(byId("editor"), {
    edited: (text) => this.revise({ text }),
    breakpointsMoved: (breakpoints) => this.adjust({ breakpoints }),
  });
  readonly watch = new WatchPanel((fields) => this.adjust({ watch: { ...this.program.watch, ...fields } }));
  private state: StatePanel = new StatePanel(() => this.runner.adjust());
  private settings = new SettingsPanel((fields) =>
    this.revise({ settings: { ...this.program.settings, ...fields } }),
  );
  private console = new ConsolePanel({
    give: (text, end) => this.runner.give(text, end),
    sampleInput: () => this.program.sampleInput,
    goTo: (place) => this.editor.goTo(place),
    leave: () => this.editor.focus(),
  });

  private idle: State = "loading"; // what to say while no program is loaded
  private showsRun = false; // the panels keep a run's results through edits, until the next run
  private revision = 0;
  private isChecking = false;
  private timer = 0;
  private placeDiffers = changeDetector();

  constructor(first: Program) {
    this.work = new Workspace(first, () => this.showName());
    const name = byId("name", "input");
    name.onchange = () => {
      this.work.change({ name: name.value.trim() || this.program.name });
      this.showName();
    };
    this.showProgram();
  }

  get program(): Program {
    return this.work.program;
  }

  get machine(): Machine | undefined {
    const { settings, language } = this.program;
    return CATALOG.machines.find(({ name }) => name === (settings.machine ?? language));
  }

  /** As a program of its own: the present one stays on the shelf. */
  open(program: Program): void {
    this.switchTo(() => Slot.for(program));
  }

  switchTo(choose: () => Slot | null): void {
    this.work.switchTo(choose);
    this.showProgram();
    this.editor.focus();
  }

  /** A change that a run can go on with. */
  adjust(fields: Partial<Program>): void {
    this.work.change(fields);
    this.runner.adjust();
  }

  showObjectCode(shown: boolean): void {
    this.showsObjectCode = shown;
    this.editor.showObjectCode(shown && this.built ? this.built.words : null);
    this.refresh();
  }

  /** A change that makes it another program to the machine. */
  private revise(fields: Partial<Program>): void {
    this.work.change(fields);
    this.revision++;
    if (this.idle !== "loading") this.idle = "edited";
    this.unload();
    this.showMachine();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.check(), CHECK_DELAY);
  }

  private unload(): void {
    this.runner.discard();
    this.console.ask(null);
    this.placeDiffers(null);
  }

  private showProgram(): void {
    const { text, breakpoints, watch, settings } = this.program;
    this.editor.open(text, breakpoints);
    this.settings.open(settings);
    this.watch.open(watch);
    this.watch.show("");
    this.state.clear();
    this.console.show(null);
    this.console.showProblems([]);
    this.plotter.show(null);
    showStatistics(null);
    showTab("console");
    if (!byId("plotter").hidden) showTab("memory");
    this.showBuilt(null);
    this.showName();
    this.showsRun = false;
    this.revise({});
    this.check();
  }

  /** One check at a time, so that typing in a long program piles up no work. */
  private async check(): Promise<void> {
    clearTimeout(this.timer);
    if (this.isChecking) return;
    const { revision, program } = this;
    this.isChecking = true;
    const found = await this.python.call("check", { program }).catch((error) => {
      if (!(error instanceof Abandoned)) throw error;
    });
    this.isChecking = false;
    if (!found) return;
    if (revision !== this.revision) return this.check();
    if (found.machine) this.work.change({ language: found.machine });
    this.showMachine();
    this.editor.labels = found.labels;
    this.showBuilt(found.built);
    this.showProblems(program.text.trim() ? found.diagnostics : []);
    if (found.built && !this.showsRun) this.runner.load();
  }

  private showProblems(diagnostics: Diagnostic[]): void {
    this.idle = this.program.text.trim() ? "edited" : "empty";
    if (diagnostics.some(({ severity }) => severity === "error")) this.idle = "refused";
    this.editor.underline(diagnostics.filter(({ line }) => line));
    this.console.showProblems(diagnostics);
    this.refresh();
  }

  private showBuilt(built: Built | null): void {
    this.built = built;
    this.showObjectCode(this.showsObjectCode);
    const text = built?.text ?? "The object file appears here once the program assembles.";
    const more = text.length > OBJECT_CHARACTERS_SHOWN ? "\n… The File menu saves all of it." : "";
    setText(byId("object-text"), text.slice(0, OBJECT_CHARACTERS_SHOWN) + more);
  }

  private showName(): void {
    byId("name", "input").value = this.program.name;
    document.title = `${this.program.name} · Ace IDE`;
  }

  private showMachine(): void {
    setText(byId("machine"), this.machine?.title ?? "");
    this.settings.offerFor(this.machine);
    // The editor takes no orders while it reports an edit.
    queueMicrotask(() => this.editor.highlightAs(this.machine));
  }

  private show(view: View): void {
    const { status, line, steps } = view;
    this.showsRun = steps > 0;
    this.work.change({ runs: view.statistics.runs });
    // A program that has only been loaded is being written, and the editor must not jump to its start.
    const wentBack = this.runner.lastAction === "reset" || this.runner.lastAction === "back";
    const isMarked = status === "ready" ? wentBack : status !== "running" && status !== "halted";
    if (this.placeDiffers([status, line, steps, isMarked])) {
      this.editor.markLine(isMarked ? line : null, status === "fault" || status === "limit");
      this.editor.showCounts(view.counts);
      if (status === "fault" || status === "limit") showTab("console");
    }
    this.console.show(view);
    this.state.show(view, this.machine?.takes.includes("stack") ?? false);
    this.watch.show(view.watch);
    showStatistics(view.statistics);
    if (view.drawing !== undefined) this.plotter.show(view.drawing);
    this.refresh();
  }

  private refresh(): void {
    const { view, running } = this.runner;
    let state = view?.status ?? this.idle;
    if (running) state = state === "loading" ? "waiting" : "running";
    showStatus(state, view);
    byId("machine-state").classList.toggle("stale", !view);
    this.onRefresh();
  }

  private crashed(reason: string): void {
    this.idle = "crashed";
    this.unload();
    const action = { label: "Start it again", run: () => this.restartPython() };
    warn(`Python has stopped: ${reason}. Your program is safe.`, action);
  }

  private restartPython(): void {
    this.python.stop();
    this.idle = "loading";
    this.revise({});
  }
}
