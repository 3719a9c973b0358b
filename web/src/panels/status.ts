/** The line at the foot of the page. */

import { byId, counted, setText } from "../dom";
import { spotText } from "../lines";
import { hasEnded, type View } from "../protocol";

const TEXTS = {
  loading: "Loading Python… you can edit already",
  waiting: "Loading Python… the program starts after that",
  crashed: "Python has stopped",
  edited: "Edited",
  empty: "Nothing to run yet",
  refused: "The program has errors",
  ready: "Ready",
  running: "Running",
  paused: "Paused",
  break: "At a breakpoint",
  watch: "At a watchpoint",
  input: "Waiting for input",
  halted: "Finished",
  fault: "Stopped by a fault",
  limit: "Stopped at a limit",
};

export type State = keyof typeof TEXTS;

export function showStatus(state: State, view: View | null): void {
  setText(byId("status"), TEXTS[state]);
  byId("status").dataset.state = state;
  const hasNext = view && !view.hurried && !hasEnded(view.status);
  const position = view
    ? [
        counted(view.steps, "step"),
        ...(hasNext ? [`next: ${[view.next, ...view.via.slice(-1)].map(spotText).join(", from ")}`] : []),
      ]
    : [];
  setText(byId("position"), position.join(" · "));
  byId("position").title = view?.nativeSteps ? "Its hot loops have run as WebAssembly." : "";
  const sizes = view && [
    counted(view.size.statements, "statement"),
    counted(view.size.memory, "memory cell"),
  ];
  setText(byId("sizes"), sizes?.join(" · ") ?? "");
}
