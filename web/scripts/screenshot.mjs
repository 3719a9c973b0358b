// Takes docs/ide.png anew, after `make web`. Usage: node screenshot.mjs

import { fileURLToPath } from "node:url";
import { Ide, startSite } from "../tests/page.mjs";

const site = await startSite();
try {
  const page = await (await site.visitor({ deviceScaleFactor: 1.5 })).newPage();
  const ide = new Ide(page);
  await page.goto(site.url);
  await ide.shows("#status", "Ready");
  await page.locator(".cm-content").focus();
  await ide.press("Control+End", "ArrowUp", "ArrowUp");
  await ide.press("F9");
  for (let stops = 0; stops < 11; stops++) {
    await ide.press("Control+Enter");
    await ide.shows("#status", "At a breakpoint");
  }
  await ide.click("Object code");
  await page.mouse.move(0, 0);
  await page.screenshot({ path: fileURLToPath(new URL("../../docs/ide.png", import.meta.url)) });
} finally {
  await site.stop();
}
