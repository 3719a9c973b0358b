/** The program's settings, and the theme, which belongs to the browser. */

import { byId } from "../dom";
import type { Machine } from "../protocol";
import type { Settings } from "../work/program";
import { attempt } from "../work/storage";

const THEME = "ace-ide:theme";
const NUMBERS = [
  ["memory", "memory"],
  ["stack", "stack"],
  ["startLine", "start_line"],
] as const;

export class SettingsPanel {
  private machine = byId("setting-machine", "select");
  private classic = byId("setting-classic", "input");

  constructor(changed: (fields: Partial<Settings>) => void) {
    const options = CATALOG.machines.map(({ name, title }) => new Option(title, name));
    this.machine.append(new Option("Tell from the text", ""), ...options);
    this.machine.onchange = () => changed({ machine: this.machine.value || null });
    this.classic.onchange = () => changed({ classic: this.classic.checked });
    for (const [key] of NUMBERS) {
      const field = byId(`setting-${key}`, "input");
      field.onchange = () =>
        field.reportValidity() && changed({ [key]: field.value ? field.valueAsNumber : null });
    }
    byId("settings").onsubmit = (event) => event.preventDefault();
    setUpTheme(byId("theme", "select"));
  }

  open(settings: Settings): void {
    this.machine.value = settings.machine ?? "";
    this.classic.checked = settings.classic;
    for (const [key] of NUMBERS) byId(`setting-${key}`, "input").value = String(settings[key] ?? "");
  }

  offerFor(machine: Machine | undefined): void {
    const ignores = (option: string) => machine !== undefined && !machine.takes.includes(option);
    this.classic.disabled = ignores("classic");
    for (const [key, option] of NUMBERS) byId(`setting-${key}`, "input").disabled = ignores(option);
  }
}

function setUpTheme(choice: HTMLSelectElement): void {
  const stored = attempt(() => localStorage.getItem(THEME));
  choice.value = stored === "light" || stored === "dark" ? stored : "";
  document.documentElement.dataset.theme = choice.value;
  choice.onchange = () => {
    document.documentElement.dataset.theme = choice.value;
    attempt(() => localStorage.setItem(THEME, choice.value));
  };
}
