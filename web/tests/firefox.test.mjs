// A smoke test in Firefox. Playwright drives only its own build of that, so this one uses Puppeteer.

import assert from "node:assert/strict";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { serve } from "../scripts/serve.mjs";
import { browserPath, eventually, sampleFile } from "./page.mjs";

test("in Firefox, samples step and run, and the site then works without its host", async (context) => {
  const executablePath = browserPath("FIREFOX", ["firefox-esr", "firefox"]);
  const browser = await puppeteer.launch({ browser: "firefox", executablePath, timeout: 120_000 });
  context.after(() => browser.close());
  const { server, url } = await serve(0, "/course/ide/");
  const stopServer = () => server.close().closeAllConnections();
  context.after(stopServer);

  const page = await browser.newPage();
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.setDefaultTimeout(120_000);
  await page.setViewport({ width: 1280, height: 720 });
  const texts = (selector) => page.$$eval(selector, (all) => all.map((one) => one.textContent).join(""));
  const shows = (selector, expected) => eventually(() => texts(selector), expected);
  const run = async (sample) => {
    await page.click("button.primary");
    await shows("#status", "Finished");
    await shows("#output", sampleFile(sample));
  };

  await page.goto(url);
  await shows("#status", "Ready");
  await page.keyboard.press("F8");
  await shows("#position", /^1 step/);
  await run("ace/factorial.out");

  await eventually(() => page.evaluate(() => navigator.serviceWorker.controller !== null), true);
  stopServer();
  await page.reload();
  await shows("#status", "Ready");
  await run("ace/factorial.out");
  assert.deepEqual(troubles, []);
});
