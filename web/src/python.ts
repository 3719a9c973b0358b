/** The page's end of the line to the worker. */

import type { Diagnostic, Methods, Reply, Request } from "./protocol";

/** The toolchain's answer to a file or a setting that it cannot accept. */
export class Refused extends Error {
  constructor(readonly diagnostics: Diagnostic[]) {
    super(diagnostics[0]?.message);
  }
}

/** The worker is gone, and the request with it. */
export class Abandoned extends Error {}

const PATIENCE = 20_000; // milliseconds without an answer, once Python has loaded

export interface PythonEvents {
  crashed(reason: string): void;
  /** Returns what to do if an answer comes after all. */
  stalled(): () => void;
}

export class Python {
  private worker: Worker | null = null;
  private waiting = new Map<number, { resolve(json: string): void; reject(error: Error): void }>();
  private requests = 0;
  private hasAnswered = false;
  private cancelWatchdog: (() => void) | null = null;

  constructor(private events: PythonEvents) {}

  /** Starts a worker if there is none. Rejects with `Refused` or `Abandoned`. */
  async call<M extends keyof Methods>(
    method: M,
    parameters: Parameters<Methods[M]>[0],
  ): Promise<ReturnType<Methods[M]>> {
    const request: Request = { id: ++this.requests, method, parameters };
    const json = await new Promise<string>((resolve, reject) => {
      this.worker ??= this.start();
      this.waiting.set(request.id, { resolve, reject });
      this.worker.postMessage(request);
      if (!this.cancelWatchdog) this.restartWatchdog();
    });
    const { result, refused } = JSON.parse(json);
    if (refused) throw new Refused(refused);
    return result;
  }

  stop(): void {
    this.worker?.terminate();
    this.worker = null;
    this.hasAnswered = false;
    this.abandonRequests();
  }

  private abandonRequests(): void {
    for (const { reject } of this.waiting.values()) reject(new Abandoned());
    this.waiting.clear();
    this.restartWatchdog();
  }

  /** Starts the wait for an answer afresh, if one is due. */
  private restartWatchdog(): void {
    this.cancelWatchdog?.();
    this.cancelWatchdog = null;
    if (!this.hasAnswered || this.waiting.size === 0) return;
    const timer = setTimeout(() => {
      this.cancelWatchdog = this.events.stalled();
    }, PATIENCE);
    this.cancelWatchdog = () => clearTimeout(timer);
  }

  private start(): Worker {
    const worker = new Worker(new URL(WORKER, import.meta.url), { type: "module" });
    const crash = (reason: string, survived = false) => {
      if (this.worker !== worker) return;
      if (survived) this.abandonRequests();
      else this.stop();
      this.events.crashed(reason);
    };
    worker.onerror = (event) => crash(event.message || "its script did not load");
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ("crash" in data) return crash(data.crash, data.survived);
      this.waiting.get(data.id)?.resolve(data.json);
      this.waiting.delete(data.id);
      this.hasAnswered = true;
      this.restartWatchdog();
    };
    return worker;
  }
}
