/** Drives the loaded program. The worker runs for a moment at each request, so pausing is not asking again. */

import type { Action, Diagnostic, Inspection, Methods, SessionMethods, Spot, View } from "./protocol";
import { Abandoned, type Python, Refused } from "./python";

export interface RunnerEvents {
  toLoad(): Parameters<Methods["load"]>[0];
  viewed(view: View): void;
  refused(diagnostics: Diagnostic[], wasAsked: boolean): void;
  busyChanged(): void;
  hasRoom(): Promise<void>; // for more output
}

export class Runner {
  view: View | null = null; // null while what is loaded, if anything, is not the editor's program
  shown: View | null = null; // what the panels show, which an edit leaves as it is
  running = false;
  lastAction: Action | null = null;
  delay = 0; // milliseconds between the steps of Run; 0 for full speed
  private loading: Promise<boolean> | null = null;
  private isMoving = false;
  private turn = 0; // a later motion ends the loop of an earlier one

  constructor(
    private python: Python,
    private events: RunnerEvents,
  ) {}

  /** The program has changed. Answers that are still on their way are dropped. */
  discard(): void {
    this.view = this.loading = this.lastAction = null;
    this.turn++;
    this.setRunning(false);
  }

  /** Another program is opened, or the worker is gone. */
  forget(): void {
    this.shown = null;
    this.discard();
  }

  /** Resolves to whether the program is loaded. */
  load(): Promise<boolean> {
    if (this.loading) return this.loading;
    const loading: Promise<boolean> = this.python.call("load", this.events.toLoad()).then(
      (view) => this.accept(view, loading),
      (error) => {
        if (this.loading === loading && error instanceof Refused) {
          this.loading = null;
          this.events.refused(error.diagnostics, this.isMoving);
        }
        return false;
      },
    );
    this.loading = loading;
    return loading;
  }

  /** Rejects with `Refused`. */
  async send<M extends keyof SessionMethods>(method: M, parameters: Parameters<Methods[M]>[0]) {
    const loading = this.load();
    if (!(await loading) || this.loading !== loading) return null;
    try {
      const view: View = await this.python.call(method, parameters);
      return this.accept(view, loading) ? view : null;
    } catch (error) {
      if (error instanceof Abandoned) return null;
      throw error;
    }
  }

  /** Like `send`, but after an edit it goes to the run that the panels still show. */
  async sendToShown<M extends "adjust" | "keep" | "clear">(method: M, parameters: Parameters<Methods[M]>[0]) {
    if (this.loading || !this.shown) return this.send(method, parameters);
    try {
      const view: View = await this.python.call(method, parameters);
      if (!this.shown || this.view) return null;
      this.shown = view;
      this.events.viewed(view);
      return view;
    } catch (error) {
      if (error instanceof Abandoned) return null;
      throw error;
    }
  }

  /** Passes on new breakpoints and the like, which a program that is not loaded gets when it loads. */
  adjust(): void {
    if (this.loading || this.shown) this.sendToShown("adjust", { controls: this.events.toLoad().controls });
  }

  /** Null if the expression has no value, or no program is loaded. */
  async inspect(expression: string): Promise<Inspection | null> {
    return this.view && this.python.call("inspect", { expression }).catch(() => null);
  }

  /** Rejects with `Refused` if there is no instruction at the cursor. */
  act(action: Action, cursor?: Spot): Promise<void> {
    this.lastAction = action;
    return this.move(() => this.send("act", { action, slowly: this.slowly, cursor }), this.isRun);
  }

  give(text: string, end: boolean): Promise<void> {
    return this.move(() => this.send("give", { text, end, slowly: this.slowly }), this.running);
  }

  giveSample(text: string): Promise<void> {
    return this.move(() => this.send("sample", { text, slowly: this.slowly }), this.running);
  }

  private get isRun(): boolean {
    return this.lastAction === "run" || this.lastAction === "rerun";
  }

  private get slowly(): boolean {
    return this.isRun && this.delay > 0;
  }

  private async move(begin: () => Promise<View | null>, isLong: boolean): Promise<void> {
    const turn = ++this.turn;
    this.setRunning(isLong);
    this.isMoving = true;
    let view = await begin().finally(() => {
      this.isMoving = false;
    });
    while (turn === this.turn && view?.status === "running") {
      this.setRunning(true);
      if (this.slowly) await new Promise((resolve) => setTimeout(resolve, this.delay));
      await this.events.hasRoom();
      if (turn === this.turn) view = await this.send("act", { action: "proceed", slowly: this.slowly });
    }
    if (turn === this.turn) this.setRunning(false);
  }

  private accept(view: View, loading: Promise<boolean>): boolean {
    if (this.loading !== loading) return false;
    this.view = this.shown = view;
    this.events.viewed(view);
    return true;
  }

  private setRunning(running: boolean): void {
    this.running = running;
    this.events.busyChanged();
  }
}
