/** The plotter's sheet. It is shown as an image, in which nothing can run or load. */

import { byId } from "../dom";
import { showTab } from "../widgets";

const MOST_CHARACTERS = 2 << 20;
const IDLE_SHARE = 4; // wait this many times as long as the last picture took to appear

export class PlotterPanel {
  svg: string | null = null;
  private image = byId("drawing", "img");
  private painted: string | null | undefined;
  private isPainting = false;

  /** On a machine without a plotter, the tab appears only for a drawing that the user opens. */
  offer(hasPlotter: boolean): void {
    const tab = byId("plotter-tab");
    tab.hidden = !hasPlotter && this.svg === null;
    if (tab.hidden && !byId("plotter").hidden) showTab("memory");
  }

  show(svg: string | null): void {
    if (svg !== null && this.svg === null) showTab("plotter");
    this.svg = svg;
    this.paint();
  }

  /** One picture at a time, and then the latest, so that a fast program cannot bury the page in them. */
  private async paint(): Promise<void> {
    if (this.isPainting) return;
    this.isPainting = true;
    while (this.painted !== this.svg) {
      const began = performance.now();
      this.painted = this.svg;
      const problem = await this.display(this.svg);
      this.image.hidden = Boolean(problem);
      Object.assign(byId("plotter-note"), { hidden: !problem, textContent: problem });
      const wait = Math.min(2000, (performance.now() - began) * IDLE_SHARE);
      if (!problem) await new Promise((resolve) => setTimeout(resolve, wait));
    }
    this.isPainting = false;
  }

  /** Resolves to why there is nothing to see, if so. */
  private async display(svg: string | null): Promise<string> {
    if (svg === null) return "What the program draws appears here.";
    if (svg.length > MOST_CHARACTERS) return "The drawing is too large to show. The File menu can save it.";
    const earlier = this.image.src;
    this.image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    const problem = await this.image.decode().then(
      () => "",
      () => "The drawing is no picture that this browser can show.",
    );
    URL.revokeObjectURL(earlier);
    return problem;
  }
}
