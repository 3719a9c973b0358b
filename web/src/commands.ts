/** All that the user can ask for, each with its name, its keys and when it applies. */

import { showStops } from "./dialogs/debugging";
import { showAddFile, showHelp, showLabels, showPrograms } from "./dialogs/lists";
import { download, pickFiles, saveAll, share, starterFor, withSuffix } from "./files";
import type { Ide } from "./ide";
import { type Action, hasEnded, type Spot, type Status } from "./protocol";
import { Refused } from "./python";
import { showTab, tell, warn } from "./widgets";
import { nameOf } from "./work/program";

export interface Command {
  label: string;
  run(): unknown;
  keys?: string; // Ctrl is ⌘ on a Mac
  hint?: string;
  icon?: string; // an SVG path
  applies?(): boolean;
  pressed?(): boolean;
}

const EDITOR_KEYS: [string, string][] = [
  ["Ctrl+Space", "Complete the word"],
  ["Ctrl+click", "Go to the label under the pointer"],
  ["Ctrl+F", "Find and replace"],
  ["Ctrl+/", "Comment lines out, or in"],
  ["Escape, Tab", "Leave the editor"],
];

export function commandsOf(ide: Ide) {
  const commands = {
    ...running(ide),
    ...debugging(ide),
    ...editing(ide),
    ...files(ide),
    keep: {
      label: "Keep this run",
      hint: "Compare later runs with this one",
      run: () => ide.runner.sendToShown("keep", { file: null }),
      applies: () => Boolean(ide.runner.shown?.steps),
    },
    clear: {
      label: "Clear all runs",
      hint: "Start the sum of all runs afresh",
      run: () => {
        ide.work.change({ runs: { ...ide.program.runs, cumulated: null } });
        return ide.runner.sendToShown("clear", {});
      },
      applies: () => ide.program.runs.cumulated !== null,
    },
    help: { label: "Help", keys: "F1", run: (): void => showHelp(ide, [...shortcuts, ...EDITOR_KEYS]) },
  } satisfies Record<string, Command>;
  const shortcuts = Object.values<Command>(commands).flatMap(({ keys, label, hint }): [string, string][] =>
    keys ? [[keys, hint ?? label]] : [],
  );
  return commands;
}

function move({ runner }: Ide, action: Action, cursor?: Spot): Promise<void> {
  if (!runner.view) showTab("console");
  return runner.act(action, cursor).catch((error) => {
    if (!(error instanceof Refused)) throw error;
    tell(`Cannot run to the cursor: ${error.message}.`);
  });
}

function canGoOn(ide: Ide): boolean {
  return !ide.runner.running && !hasEnded(statusOf(ide));
}

/** A read that waits or has failed can be taken back, even as the first instruction. */
function canGoBack(ide: Ide): boolean {
  return Boolean(ide.runner.view?.steps) || ["input", "fault"].includes(statusOf(ide));
}

function statusOf({ runner }: Ide): Status {
  return runner.view?.status ?? "ready";
}

function running(ide: Ide) {
  const { runner } = ide;
  const act = (action: Action) => () => move(ide, action);
  const status = () => statusOf(ide);
  const start = async (action: Action) => {
    ide.console.takeFocus();
    await runner.act(action);
    ide.console.returnFocus();
  };
  const canStep = () => canGoOn(ide);
  return {
    run: {
      get label() {
        if (runner.running) return "Pause";
        return ["paused", "break", "watch", "input"].includes(status()) ? "Continue" : "Run";
      },
      get icon() {
        return runner.running ? "M4 3h2v10H4zM10 3h2v10h-2z" : "M4.5 3l8 5-8 5z";
      },
      keys: "Ctrl+Enter",
      hint: "Run, pause or continue",
      run: () => {
        if (runner.running) return runner.act("pause");
        return status() === "input" ? ide.console.takeFocus() : start("run");
      },
    },
    step: {
      label: "Step",
      keys: "F8",
      hint: "Step: run one instruction",
      icon: "M8 2v8M4.5 6.5L8 10l3.5-3.5M4 13.5h8",
      run: act("step"),
      applies: canStep,
    },
    over: {
      label: "Step over",
      keys: "F10",
      hint: "Step over: run one line, and a call until it returns",
      icon: "M2 9a6 6 0 0 1 11.5-1.5M14 4v4h-4M6.5 12.5h3",
      run: act("over"),
      applies: canStep,
    },
    back: {
      label: "Step back",
      keys: "Shift+F8",
      hint: "Step back: undo one instruction",
      icon: "M8 14V6M4.5 9.5L8 6l3.5 3.5M4 2.5h8",
      run: act("back"),
      applies: () => canGoBack(ide),
    },
    reset: {
      label: "Reset",
      keys: "F4",
      hint: "Reset: back to the start, with fresh memory",
      icon: "M3.5 3v10M12.5 3L6 8l6.5 5z",
      run: act("reset"),
    },
    rerun: {
      label: "Rerun",
      keys: "Ctrl+Shift+Enter",
      hint: "Rerun: run from the start, keeping memory as it is now",
      icon: "M13.5 9a5.5 5.5 0 1 1-1.2-4.2M13 2v3.5H9.5",
      run: () => start("rerun"),
      applies: () => Boolean(runner.view?.steps),
    },
  } satisfies Record<string, Command>;
}

/** What a beginner can do without, so it stands in the More menu. */
function debugging(ide: Ide) {
  const { source } = ide;
  const goesBack = () => !ide.runner.running && canGoBack(ide);
  return {
    out: {
      label: "Step out",
      keys: "Shift+F11",
      hint: "Step out: run until this routine returns",
      run: () => move(ide, "out"),
      applies: () => canGoOn(ide),
    },
    cursor: {
      label: "Run to the cursor",
      keys: "Ctrl+F10",
      run: () => move(ide, "cursor", { file: source.file, line: source.editor.cursorLine }),
      applies: () => !ide.runner.running,
    },
    reverse: {
      label: "Continue backwards",
      keys: "Ctrl+Shift+F8",
      hint: "Continue backwards: to the latest breakpoint or watchpoint",
      run: () => move(ide, "reverse"),
      applies: goesBack,
    },
    backOut: {
      label: "Back to the call",
      hint: "Go back to just before this routine was called",
      run: () => move(ide, "backOut"),
      applies: goesBack,
    },
    breakpoint: {
      label: "Set or clear a breakpoint",
      keys: "F9",
      run: () => source.editor.toggleBreakpoint(),
    },
    condition: {
      label: "Breakpoint with a condition…",
      keys: "Shift+F9",
      run: () => ide.editBreakpoint(source.editor.cursorLine),
    },
    stops: { label: "Breakpoints and watchpoints…", run: () => showStops(ide) },
  } satisfies Record<string, Command>;
}

function editing(ide: Ide) {
  const format = (numbered: boolean) => async () => {
    const { shown } = ide.source;
    const { files, settings, runs } = ide.program;
    const before = shown.text;
    // An included file is written for the machine of the file that includes it.
    const machine = ide.source.file ? (ide.machine?.name ?? null) : settings.machine;
    const others = files.filter((file) => file !== shown);
    try {
      const text = await ide.python.call("format", {
        program: { files: [shown, ...others], settings: { ...settings, machine }, runs },
        numbered,
      });
      if (ide.source.shown === shown && shown.text === before) ide.source.editor.replaceText(text);
    } catch (error) {
      if (error instanceof Refused) warn(`Cannot format: ${error.message}`);
    }
  };
  return {
    label: { label: "Go to label", keys: "F2", run: () => showLabels(ide) },
    format: { label: "Format", keys: "Shift+Alt+F", run: format(false) },
    number: {
      label: "Number lines",
      hint: "Format with line numbers",
      run: format(true),
      applies: () => ide.machine?.numbersLines ?? false,
    },
    objectCode: {
      label: "Object code",
      hint: "Show addresses and words beside the source",
      run: () => {
        ide.source.showObjectCode(!ide.source.showsObjectCode);
        ide.refresh();
      },
      pressed: () => ide.source.showsObjectCode,
    },
  } satisfies Record<string, Command>;
}

function files(ide: Ide) {
  const saver = (label: string, suffix: () => string, text: () => string | null | undefined): Command => ({
    label,
    run: () => download(withSuffix(nameOf(ide.program), suffix()), text() ?? ""),
    applies: () => Boolean(text()),
  });
  const statistics = () => (ide.runner.shown?.steps ? ide.runner.shown.statistics.file : null);
  const showsOtherFile = () => ide.source.file !== null;
  return {
    create: { label: "New program", run: () => ide.open(starterFor(ide.machine ?? CATALOG.machines[0])) },
    programs: { label: "My programs…", run: () => showPrograms(ide) },
    open: { label: "Open files…", keys: "Ctrl+O", run: () => pickFiles(ide, "open") },
    add: { label: "Add a file…", hint: "Give this program another file", run: () => showAddFile(ide) },
    rename: { label: "Rename", hint: "Rename this file", run: () => ide.source.editName() },
    makeMain: {
      label: "Make main",
      hint: "Run starts from the main file, which has the first tab",
      run: () => ide.source.makeShownMain(),
      applies: showsOtherFile,
    },
    remove: {
      label: "Remove",
      hint: "Remove this file from the program",
      run: () => ide.source.removeShown(),
      applies: showsOtherFile,
    },
    save: {
      label: "Save source",
      keys: "Ctrl+S",
      run: () => download(ide.source.shown.name, ide.source.shown.text),
    },
    saveAll: { label: "Save all programs as one file", run: () => saveAll(ide) },
    saveObject: saver(
      "Save object file",
      () => ide.built?.suffix ?? "",
      () => ide.built?.text,
    ),
    saveWatch: saver(
      "Save watch text (.ctl)",
      () => ".ctl",
      () => ide.program.watch.text,
    ),
    saveStatistics: saver("Save statistics (.sta)", () => ".sta", statistics),
    saveDrawing: saver(
      "Save drawing (.svg)",
      () => ".svg",
      () => ide.plotter.svg,
    ),
    saveOutput: {
      label: "Save output (.out)",
      run: async () => download(withSuffix(nameOf(ide.program), ".out"), await ide.python.call("output", {})),
      applies: () => Boolean(ide.runner.shown?.steps),
    },
    share: { label: "Share a link…", run: () => share(ide) },
  } satisfies Record<string, Command>;
}
