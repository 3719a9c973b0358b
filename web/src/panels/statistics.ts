/** The instructions executed, as a table with bars. */

import { byId, changeDetector, grouped, h } from "../dom";
import type { Statistics } from "../protocol";
import { empty, row, table } from "../widgets";

const differs = changeDetector();

export function showStatistics(statistics: Statistics | null): void {
  if (!differs(statistics)) return;
  const totals = statistics?.lines.at(-1)?.counts ?? [];
  if (!statistics || !totals.some(Boolean)) {
    byId("statistics-table").replaceChildren(empty("Run the program to count its instructions."));
    return;
  }
  const bar = (count: number, column: number) => {
    const share = (100 * count) / (totals[column] || 1);
    const cell = h("td", { title: `${share.toFixed(1)}%` }, grouped(count));
    cell.style.setProperty("--share", `${share}%`);
    return cell;
  };
  const rows = statistics.lines.map(({ level, name, counts }) => row(level, name, ...counts.map(bar)));
  byId("statistics-table").replaceChildren(table(["Instruction", ...statistics.columns], rows));
}
