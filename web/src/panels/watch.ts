/** 3AA's "Control of Memory Values": a text, five switches, and the text with its names filled in. */

import { byId, h, setText } from "../dom";
import type { Watch } from "../work/program";

const SWITCHES = [
  ["change", "Change", "Fill in the values"],
  ["replace", "Replace", "Show only the latest value. Off: every value from now on"],
  ["label", "Label", "Add the label of the instruction that wrote the value, and a sequence number"],
  ["line", "Line", "Add the line of the instruction that wrote the value, and a sequence number"],
  ["address", "Show address", "Add each cell's address"],
] as const;

export class WatchPanel {
  private text = byId("watch-text", "textarea");
  private boxes;

  constructor(changed: (fields: Partial<Watch>) => void) {
    this.text.oninput = () => changed({ text: this.text.value });
    this.boxes = SWITCHES.map(([key, label, title]) => {
      const box = h("input", { type: "checkbox" });
      box.onchange = () => changed({ [key]: box.checked });
      byId("switches").append(h("label", { title }, box, label));
      return { key, box };
    });
  }

  open(watch: Watch): void {
    this.text.value = watch.text;
    for (const { key, box } of this.boxes) box.checked = watch[key];
  }

  show(filledIn: string): void {
    setText(byId("watch-values"), filledIn);
  }
}
