// Times Run in Chromium, after `make web`. Usage: node time-run.mjs SOURCE INPUT
// Prints JSON: the seconds from Run to "Finished" in a page that has just loaded, and the output.

import { readFileSync } from "node:fs";
import { Ide, startSite } from "../tests/page.mjs";

const [source, input] = process.argv.slice(2);
const site = await startSite();
try {
  const ide = new Ide(await (await site.visitor()).newPage());
  await ide.page.goto(site.url);
  await ide.write(readFileSync(source, "utf8"));
  // The page holds the stopwatch, since asking it from outside again and again would slow it down.
  const seconds = await ide.page.evaluate(
    (typed) =>
      new Promise((resolve) => {
        const [status, began] = [document.getElementById("status"), performance.now()];
        new MutationObserver(() => {
          if (status.textContent === "Waiting for input") {
            document.getElementById("answer").value = typed;
            document.getElementById("end-input").click();
          } else if (status.textContent !== "Running") resolve((performance.now() - began) / 1000);
        }).observe(status, { childList: true });
        document.querySelector("button.primary").click();
      }),
    input,
  );
  await ide.shows("#status", "Finished");
  console.log(JSON.stringify({ seconds, output: (await ide.saved("Save output")).text }));
} finally {
  await site.stop();
}
