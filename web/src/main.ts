/** Starts the page, and gives each command its button and its keys. */

import { type Command, commandsOf } from "./commands";
import { mentionUnreadable } from "./dialogs/lists";
import { button, byId, h, setText, span } from "./dom";
import { programOf, setUpOpening, starterFor } from "./files";
import { Ide } from "./ide";
import { setUpMenus, setUpTabs, warn } from "./widgets";
import type { Program } from "./work/program";

const FIRST_SAMPLE = "factorial.asm";
const SVG = "http://www.w3.org/2000/svg";
const IS_MAC = /Mac|iPad/.test(navigator.platform);

const updates: (() => void)[] = [];

function firstProgram(): Program {
  const [machine] = CATALOG.machines;
  const sample = machine?.samples.find(({ name }) => name === FIRST_SAMPLE);
  return machine && sample ? programOf(machine, sample) : starterFor(machine);
}

function perform(command: Command): void {
  if (command.applies?.() ?? true) command.run();
}

function keysOf({ keys = "" }: Command): string {
  return IS_MAC ? keys.replace("Ctrl", "⌘") : keys;
}

/** A button that does not apply keeps the focus, which a disabled one would drop. */
function buttonFor(command: Command): HTMLButtonElement {
  const element = button("", () => perform(command));
  const label = span("", "");
  const icon = document.createElementNS(SVG, "svg");
  const path = icon.appendChild(document.createElementNS(SVG, "path"));
  element.append(...(command.icon ? [icon] : []), label);
  element.title = [command.hint, command.keys && `(${keysOf(command)})`].filter(Boolean).join(" ");
  updates.push(() => {
    setText(label, command.label);
    path.setAttribute("d", command.icon ?? "");
    element.ariaDisabled = String(!(command.applies?.() ?? true));
    if (command.pressed) element.ariaPressed = String(command.pressed());
  });
  return element;
}

function buttonWhileItApplies(command: Command): HTMLButtonElement {
  const element = buttonFor(command);
  updates.push(() => element.toggleAttribute("hidden", !command.applies?.()));
  return element;
}

function menuItem(command: Command): HTMLElement {
  const item = buttonFor(command);
  item.append(h("kbd", { ariaHidden: "true" }, keysOf(command)));
  return item;
}

function listenForKeys(commands: Command[]): void {
  const listener = (event: KeyboardEvent) => {
    // With Alt, a Mac's `key` is another character altogether.
    const key = event.altKey ? event.code.replace("Key", "") : event.key;
    const held = [
      (event.ctrlKey || event.metaKey) && "Ctrl",
      event.shiftKey && "Shift",
      event.altKey && "Alt",
    ];
    const pressed = [...held.filter(Boolean), key].join("+").toLowerCase();
    const command = commands.find(({ keys }) => keys?.toLowerCase() === pressed);
    if (!command || byId("dialog", "dialog").open) return;
    event.preventDefault();
    event.stopPropagation();
    perform(command);
  };
  addEventListener("keydown", listener, { capture: true });
}

function fillSampleMenu(ide: Ide): void {
  const sections = CATALOG.machines.map((machine) =>
    h(
      "section",
      { ariaLabel: machine.title },
      h("h3", {}, machine.title),
      button("A program to start from", () => ide.open(starterFor(machine))),
      ...machine.samples.map((sample) => button(sample.title, () => ide.open(programOf(machine, sample)))),
    ),
  );
  byId("sample-menu").append(h("div", {}, ...sections));
}

function placeCommands(all: ReturnType<typeof commandsOf>): void {
  const run = buttonFor(all.run);
  run.className = "primary";
  byId("run-buttons").prepend(run, ...[all.step, all.over, all.back, all.reset, all.rerun].map(buttonFor));
  byId("more-menu").append(
    ...[all.out, all.cursor, all.reverse, all.backOut].map(menuItem),
    h("hr"),
    ...[all.breakpoint, all.condition, all.stops].map(menuItem),
  );
  byId("source-buttons").append(
    buttonWhileItApplies(all.number),
    ...[all.format, all.label, all.objectCode].map(buttonFor),
  );
  byId("add-file").onclick = all.add.run;
  byId("file-buttons").append(buttonFor(all.rename), ...[all.makeMain, all.remove].map(buttonWhileItApplies));
  byId("statistics-buttons").append(...[all.keep, all.clear, all.saveStatistics].map(buttonFor));
  byId("file-menu").append(
    ...[all.create, all.programs, all.open, all.add].map(menuItem),
    h("hr"),
    ...[all.save, all.saveObject, all.saveWatch, all.saveStatistics, all.saveDrawing, all.saveOutput].map(
      menuItem,
    ),
    h("hr"),
    ...[all.saveAll, all.share].map(menuItem),
  );
  byId("open-help").onclick = all.help.run;
}

function setUpSpeed(ide: Ide): void {
  const speed = byId("speed", "select");
  speed.onchange = () => {
    ide.runner.delay = Number(speed.value);
  };
}

if (!CSS.supports("color", "light-dark(red, red)") || !("popover" in document.body)) {
  warn("This browser is too old for the IDE. It needs Chrome or Edge 123, Firefox 125 or Safari 17.5.");
}
// Browsers offer this only over https and on localhost. Without it the site just needs its host.
navigator.serviceWorker?.register("offline.js").catch(() => {});

setUpTabs(byId("below"));
setUpTabs(byId("beside"));
setUpMenus();

const ide = new Ide(firstProgram());
const commands = commandsOf(ide);
placeCommands(commands);
listenForKeys(Object.values(commands));
fillSampleMenu(ide);
setUpSpeed(ide);
ide.onRefresh = () => {
  for (const update of updates) update();
};
ide.onRefresh();
mentionUnreadable(ide);
setUpOpening(ide);
