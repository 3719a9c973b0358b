/** Ties the open program, the editor, the worker and the panels together. */

import { showStops, showValue } from "./dialogs/debugging";
import { byId, changeDetector, setText } from "./dom";
import { ConsolePanel } from "./panels/console";
import { PlotterPanel } from "./panels/plotter";
import { SettingsPanel } from "./panels/settings";
import { showStatistics } from "./panels/statistics";
import { type State, showStatus } from "./panels/status";
import { ValuePanels } from "./panels/values";
import { WatchPanel } from "./panels/watch";
import {
  type Built,
  type Controls,
  type Diagnostic,
  hasEnded,
  type Job,
  type Machine,
  type View,
} from "./protocol";
import { Abandoned, Python } from "./python";
import { Runner } from "./runner";
import { Source } from "./source";
import { showTab, warn } from "./widgets";
import type { Program, Settings } from "./work/program";
import { Handle } from "./work/storage";
import { Workspace } from "./work/workspace";

const CHECK_DELAY = 300;
const OBJECT_CHARACTERS_SHOWN = 100_000;

export class Ide {
  built: Built | null = null;
  onRefresh = () => {};

  readonly work: Workspace;
  readonly source: Source;
  readonly python = new Python({
    crashed: (reason) => this.crashed(reason),
    stalled: () =>
      warn("Python is taking long.", { label: "Start it again", run: () => this.restartPython() }),
  });
  readonly plotter = new PlotterPanel();
  readonly runner: Runner = new Runner(this.python, {
    toLoad: () => ({ ...this.job, controls: this.controls }),
    viewed: (view) => this.show(view),
    refused: (diagnostics, wasAsked) => {
      this.showProblems(diagnostics);
      if (wasAsked) showTab("problems");
    },
    busyChanged: () => this.refresh(),
    hasRoom: () => this.console.terminal.hasRoom(),
  });
  readonly watch = new WatchPanel((fields) => this.adjust({ watch: { ...this.program.watch, ...fields } }));
  readonly values: ValuePanels = new ValuePanels({
    controlsChanged: () => this.runner.adjust(),
    chosen: (target) => showValue(this, target),
    goTo: (spot) => this.source.goTo(spot),
  });
  readonly console: ConsolePanel = new ConsolePanel({
    give: (text, end) => this.runner.give(text, end),
    giveSample: () => this.runner.giveSample(this.program.sampleInput),
    hasSample: () => Boolean(this.program.sampleInput),
    takesInput: () => this.runner.running || !hasEnded(this.runner.view?.status ?? "halted"),
    readsKeys: () => this.machine?.readsKeys ?? false,
    goTo: (place) => this.source.goTo(place),
  });
  private settings = new SettingsPanel((fields) => this.changeSettings(fields));

  private idle: State = "loading"; // what to say while no program is loaded
  private showsRun = false; // the panels keep a run's results through edits, until the next run
  private revision = 0;
  private isChecking = false;
  private timer = 0;
  private placeDiffers = changeDetector();

  constructor(first: Program) {
    this.work = new Workspace(first, {
      renamed: () => this.source.showNames(),
      reopen: () => this.switchTo(() => Handle.withId(this.work.id)),
    });
    this.source = new Source(this.work, {
      edited: () => this.revise({}),
      turned: () => this.onRefresh(),
      breakpointsChanged: () => this.runner.adjust(),
      editBreakpoint: (line) => this.editBreakpoint(line),
      inspect: (expression) => this.runner.inspect(expression),
    });
    this.showProgram();
  }

  get program(): Program {
    return this.work.program;
  }

  get machine(): Machine | undefined {
    const { settings, language } = this.program;
    return CATALOG.machines.find(({ name }) => name === (settings.machine ?? language));
  }

  get job(): Job {
    const { files, settings, runs } = this.program;
    return { program: { files, settings, runs } };
  }

  get controls(): Controls {
    const { files, watchpoints, watch } = this.program;
    const breakpoints = files.flatMap(({ name, breakpoints, conditions }, index) =>
      breakpoints.map((line) => ({ file: index ? name : null, line, condition: conditions[line] ?? "" })),
    );
    return { breakpoints, watchpoints, watch, at: this.values.at, form: this.values.form };
  }

  /** As a program of its own: the present one stays stored. */
  open(program: Program): void {
    this.switchTo(() => Handle.for(program));
  }

  switchTo(choose: () => Handle | null): void {
    this.work.switchTo(choose);
    this.showProgram();
    this.source.editor.focus();
  }

  /** A change that a run can go on with. */
  adjust(fields: Partial<Program>): void {
    this.work.change(fields);
    this.runner.adjust();
  }

  /** Sets a breakpoint there if there is none, and asks for its condition. */
  editBreakpoint(line: number): void {
    this.source.editor.setBreakpoint(line, this.source.shown.conditions[line] ?? "");
    showStops(this, line);
  }

  refresh(): void {
    const { view, running } = this.runner;
    let state = view?.status ?? this.idle;
    if (running) state = state === "loading" ? "waiting" : "running";
    showStatus(state, view);
    byId("machine-state").classList.toggle("stale", !view);
    byId("stale-note").hidden = Boolean(view) || !(this.showsRun || state === "refused" || state === "empty");
    const why = this.showsRun
      ? "This is the run from before your edit."
      : "This waits for a program that assembles.";
    setText(byId("stale-note"), why);
    this.onRefresh();
  }

  /** A new program that is still untouched becomes the example of the machine that is chosen for it. */
  private changeSettings(fields: Partial<Settings>): void {
    const isUntouched = !this.source.file && this.source.shown.text === this.machine?.example;
    this.revise({ settings: { ...this.program.settings, ...fields } });
    if (isUntouched && this.machine) this.source.editor.replaceText(this.machine.example);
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
    this.console.closePrompt();
    this.placeDiffers(null);
  }

  private showProgram(): void {
    const { watch, settings } = this.program;
    this.runner.forget();
    this.source.open();
    this.settings.open(settings);
    this.watch.open(watch);
    this.watch.show("");
    this.values.clear();
    this.console.clear();
    this.console.showProblems([]);
    this.plotter.show(null);
    showStatistics(null);
    showTab("console");
    if (!byId("plotter").hidden) showTab("memory");
    this.showBuilt(null);
    this.showsRun = false;
    this.revise({});
    this.check();
  }

  private get isEmpty(): boolean {
    return !this.program.files[0].text.trim();
  }

  /** One check at a time, so that typing in a long program piles up no work. */
  private async check(): Promise<void> {
    clearTimeout(this.timer);
    if (this.isChecking) return;
    const { revision } = this;
    this.isChecking = true;
    const found = await this.python.call("check", this.job).catch((error) => {
      if (!(error instanceof Abandoned)) throw error;
    });
    this.isChecking = false;
    if (!found) return;
    if (revision !== this.revision) return this.check();
    if (found.machine) this.work.change({ language: found.machine });
    this.showMachine();
    this.source.showMachine(this.machine);
    this.source.showChecked(found);
    this.showBuilt(found.built);
    this.showProblems(this.isEmpty ? [] : found.diagnostics);
    if (found.built && !this.showsRun) this.runner.load();
  }

  private showProblems(diagnostics: Diagnostic[]): void {
    this.idle = this.isEmpty ? "empty" : "edited";
    if (diagnostics.some(({ severity }) => severity === "error")) this.idle = "refused";
    this.source.showDiagnostics(diagnostics);
    this.console.showProblems(diagnostics);
    this.refresh();
  }

  private showBuilt(built: Built | null): void {
    this.built = built;
    const text = built?.text ?? "The object file appears here once the program assembles.";
    const more = text.length > OBJECT_CHARACTERS_SHOWN ? "\n… The File menu saves all of it." : "";
    setText(byId("object-text"), text.slice(0, OBJECT_CHARACTERS_SHOWN) + more);
  }

  private showMachine(): void {
    setText(byId("machine"), this.machine?.title ?? "");
    this.settings.offerFor(this.machine);
    this.plotter.offer(this.machine?.draws ?? false);
    // The editor takes no orders while it reports an edit.
    queueMicrotask(() => this.source.showMachine(this.machine));
  }

  private show(view: View): void {
    this.work.change({ runs: view.statistics.runs });
    if (view === this.runner.view) this.showRun(view);
    else this.console.terminal.show(view.console, false);
    this.values.show(view);
    this.watch.show(view.watch);
    showStatistics(view.statistics);
    if (view.drawing !== undefined) this.plotter.show(view.drawing);
    this.refresh();
  }

  /** What applies only while the view is of the program in the editor. */
  private showRun(view: View): void {
    const { status, next, steps } = view;
    this.showsRun = steps > 0;
    const watchpoints = this.program.watchpoints.map(({ text, cell }) => ({
      text,
      cell: cell ?? view.watchpoints.find((found) => found.text === text)?.cell ?? null,
    }));
    this.work.change({ watchpoints });
    // The editor must not jump to the start of a program that is being written, or is only loaded for Run.
    const hasMoved = ![null, "run"].includes(this.runner.lastAction);
    const isMarked = status === "ready" ? hasMoved : !view.hurried && status !== "halted";
    if (this.placeDiffers([status, next, steps, isMarked])) {
      this.source.showRun(view, isMarked);
      if (status === "fault" || status === "limit" || view.fired.length) showTab("console");
    }
    this.console.show(view);
  }

  private crashed(reason: string): void {
    this.idle = "crashed";
    this.runner.forget();
    this.unload();
    const action = { label: "Start it again", run: () => this.restartPython() };
    warn(`Python has stopped: ${reason}. Your program is safe.`, action);
  }

  private restartPython(): void {
    this.python.stop();
    this.runner.forget();
    this.idle = "loading";
    this.revise({});
  }
}
