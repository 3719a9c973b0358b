/** The dialogs of debugging: the list of breakpoints and watchpoints, and a single value. */

import { button, h, span } from "../dom";
import type { Ide } from "../ide";
import { lineNumber } from "../lines";
import { Refused } from "../python";
import { closeDialog, showDialog, showTab, tell } from "../widgets";

function textField(value: string, ariaLabel: string, placeholder: string): HTMLInputElement {
  return h("input", { value, ariaLabel, placeholder, spellcheck: false, autocomplete: "off" });
}

function setWatchpoint(ide: Ide, text: string, isSet: boolean): void {
  ide.adjust({ watchpoints: ide.program.watchpoints.filter((other) => other.text !== text) });
  // Set anew, a text such as `[sp]` watches the cell that it names now.
  if (isSet) ide.adjust({ watchpoints: [...ide.program.watchpoints, { text, cell: null }] });
}

/** The breakpoints are those of the file in the editor. `focusLine` is the breakpoint whose condition the user has asked for. */
export function showStops(ide: Ide, focusLine?: number): void {
  const { editor, file } = ide.source;
  const problems = h("div", { className: "problem", role: "alert" });
  const places = new Map(ide.program.watchpoints.map(({ text }) => [text, span("hint", "")]));
  const check = async () => {
    const view = await ide.runner.send("adjust", { controls: ide.controls });
    problems.replaceChildren(...(view?.stopProblems ?? []).map(({ message }) => h("p", {}, message)));
    for (const { text, watches } of view?.watchpoints ?? [])
      places.get(text)?.replaceChildren(`watches ${watches}`);
  };
  const redraw = (change: () => void) => () => {
    change();
    showStops(ide);
  };

  const { breakpoints, conditions } = ide.source.shown;
  let focused: HTMLInputElement | undefined;
  const breakpointRows = breakpoints.map((line) => {
    const name = `line ${lineNumber(line, file)}`;
    const field = textField(conditions[line] ?? "", `Condition of ${name}`, "always");
    field.oninput = () => editor.setBreakpoint(line, field.value);
    field.onchange = check;
    if (line === focusLine) focused = field;
    const remove = redraw(() => editor.setBreakpoint(line, null));
    return h("div", { className: "fields" }, span("", `Stop at ${name} if`), field, button("Delete", remove));
  });

  const watchpointRows = [...places].map(([text, place]) => {
    const remove = redraw(() => setWatchpoint(ide, text, false));
    return h("div", { className: "fields" }, h("code", {}, text), place, button("Delete", remove, "end"));
  });
  const added = textField("", "New watchpoint", "total, or total if total > 5");
  const onsubmit = (event: Event) => {
    event.preventDefault();
    if (added.value.trim()) setWatchpoint(ide, added.value.trim(), true);
    showStops(ide);
  };

  showDialog(
    "Breakpoints and watchpoints",
    h(
      "p",
      { className: "hint" },
      "A click on a line number sets a breakpoint. A condition is a test, such as r1 == 5.",
    ),
    ...breakpointRows,
    h("h3", {}, "Stop when one of these changes"),
    ...watchpointRows,
    h("form", { className: "fields", onsubmit }, added, h("button", { type: "submit" }, "Add")),
    problems,
  );
  (focused ?? added).focus();
  check();
}

/** One register or cell: its value in every form, and the ways to change it, watch it and follow it. */
export async function showValue(ide: Ide, target: string): Promise<void> {
  if (!ide.runner.view) return tell("These values are from before your edit. Step or Reset brings new ones.");
  if (ide.runner.running) await ide.runner.act("pause");
  const found = await ide.runner.inspect(target);
  if (!found) return;
  const { name, text, forms, canWatch, canFollow } = found;
  const field = h("input", { value: text, ariaLabel: "New value", spellcheck: false, autocomplete: "off" });
  const problem = h("p", { className: "problem", role: "alert" });
  const onsubmit = async (event: Event) => {
    event.preventDefault();
    try {
      // A long string is shown cut short, and must not be stored so.
      if (field.value !== text) await ide.runner.send("assign", { target, value: field.value });
      closeDialog();
      if (ide.runner.view?.status === "input") ide.console.takeFocus();
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      problem.textContent = [error.message, error.diagnostics[0]?.help].filter(Boolean).join("; ");
    }
  };
  const checked = ide.program.watchpoints.some((point) => point.text === name);
  const watch = h("input", { type: "checkbox", checked });
  watch.onchange = () => setWatchpoint(ide, name, watch.checked);
  const follow = () => {
    ide.values.follow(name);
    showTab("memory");
    closeDialog();
  };
  showDialog(
    name,
    h("form", { className: "fields", onsubmit }, field, h("button", { type: "submit" }, "Set")),
    problem,
    h(
      "p",
      { className: "forms" },
      ...forms.map(([form, value]) => h("span", {}, span("hint", form), h("code", {}, value))),
    ),
    h(
      "div",
      { className: "fields" },
      canWatch && h("label", {}, watch, "Stop when it changes"),
      canFollow && button("Follow it in memory", follow, "end"),
    ),
  );
  field.select();
}
