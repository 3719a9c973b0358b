/** Drives the loaded program. The worker runs for a moment at each request, so pausing is not asking again. */

import type { Action, Diagnostic, Methods, SessionMethods, View } from "./protocol";
import { Abandoned, type Python, Refused } from "./python";

export interface RunnerEvents {
  toLoad(): Parameters<Methods["load"]>[0];
  viewed(view: View): void;
  refused(diagnostics: Diagnostic[], wasAsked: boolean): void;
  busyChanged(): void;
}

export class Runner {
  view: View | null = null; // null while what is loaded, if anything, is not the editor's program
  running = false;
  lastAction: Action | null = null;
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

  /** Passes on new breakpoints and the like, which a program that is not loaded gets when it loads. */
  adjust(): void {
    const { program, at } = this.events.toLoad();
    if (this.loading) this.send("adjust", { breakpoints: program.breakpoints, watch: program.watch, at });
  }

  act(action: Action): Promise<void> {
    this.lastAction = action;
    return this.move(() => this.send("act", { action }), action === "run" || action === "rerun");
  }

  give(text: string, end: boolean): Promise<void> {
    return this.move(() => this.send("give", { text, end }), false);
  }

  private async move(begin: () => Promise<View | null>, isLong: boolean): Promise<void> {
    const turn = ++this.turn;
    this.setRunning(isLong);
    this.isMoving = true;
    let view = await begin();
    this.isMoving = false;
    while (turn === this.turn && view?.status === "running") {
      this.setRunning(true);
      view = await this.send("act", { action: "proceed" });
    }
    if (turn === this.turn) this.setRunning(false);
  }

  private accept(view: View, loading: Promise<boolean>): boolean {
    if (this.loading !== loading) return false;
    this.view = view;
    this.events.viewed(view);
    return true;
  }

  private setRunning(running: boolean): void {
    this.running = running;
    this.events.busyChanged();
  }
}
