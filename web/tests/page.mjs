// Chromium, the served site, and the IDE as a user handles it. Every wait is for a condition.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";
import { serve } from "../scripts/serve.mjs";

const PATIENCE = Number(process.env.WEB_PATIENCE ?? 120_000); // milliseconds
const BROWSERS = ["chromium", "chromium-browser", "google-chrome"];

/** The browser that an environment variable names, or else the first of `names` on PATH. */
export function browserPath(variable, names) {
  const folders = process.env.PATH.split(delimiter);
  const onPath = folders.flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync);
  return process.env[variable] || onPath || assert.fail(`Install ${names[0]}, or name it in ${variable}`);
}

/** The site stands under a sub-path, on a server that sends no special header. */
export async function startSite(folder) {
  const chromiumSandbox = process.getuid?.() !== 0;
  const browser = await chromium.launch({
    executablePath: browserPath("CHROMIUM", BROWSERS),
    chromiumSandbox,
  });
  const { server, url } = await serve(0, "/course/ide/", folder);
  const troubles = [];
  return {
    url,
    server,
    troubles,
    /** A visitor with storage of their own. */
    async visitor(options = {}) {
      const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
      context.setDefaultTimeout(PATIENCE);
      context.on("weberror", (error) => troubles.push(error.error().stack));
      context.on("request", (request) => {
        if (!request.url().replace("blob:", "").startsWith(new URL(url).origin)) troubles.push(request.url());
      });
      return context;
    },
    async stop() {
      await browser.close();
      server.close();
    },
  };
}

/** The site, for the tests of one file. They fail if the page throws, or asks another host for anything. */
export function useSite() {
  const site = {};
  let started;
  const start = () => {
    started ??= startSite().then((running) => Object.assign(site, running));
    return started;
  };
  before(start);
  after(async () => {
    await site.stop();
    assert.deepEqual(site.troubles, []);
  });
  /** A new tab. Tests that need no Python are much faster without it. */
  site.open = async ({ context, python = true, storage = {}, url } = {}) => {
    await start();
    const origins = [
      {
        origin: new URL(site.url).origin,
        localStorage: Object.entries(storage).map(([name, value]) => ({ name, value })),
      },
    ];
    // A service worker would answer in place of the routes that tests set.
    const options = { storageState: { cookies: [], origins }, serviceWorkers: python ? "allow" : "block" };
    const page = await (context ?? (await site.visitor(options))).newPage();
    if (!python)
      await page.route("**/worker-*.js", (route) =>
        route.fulfill({ contentType: "text/javascript", body: "" }),
      );
    await page.goto(url ?? site.url);
    return new Ide(page);
  };
  /** A test in a tab of its own, where Python never finishes loading unless `options` say so. */
  site.tabTest = (title, options, body) =>
    test(title, async () => {
      const ide = await site.open({ python: false, ...options });
      try {
        await body(ide, ide.page.context());
      } finally {
        await ide.page.context().close();
      }
    });
  return site;
}

export function fixture(name) {
  return readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
}

export function sampleFile(path) {
  return readFileSync(new URL(`../../samples/${path}`, import.meta.url), "utf8");
}

/** Waits until `read` gives `expected`, or text that matches it. */
export async function eventually(read, expected) {
  const deadline = Date.now() + PATIENCE;
  for (;;) {
    const actual = await read();
    try {
      return expected instanceof RegExp ? assert.match(actual, expected) : assert.deepEqual(actual, expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

export class Ide {
  constructor(page) {
    this.page = page;
  }

  texts(selector) {
    return this.page.locator(selector).allTextContents();
  }

  shows(selector, expected) {
    return eventually(async () => (await this.texts(selector)).join("\n"), expected);
  }

  /** The console's text as it is seen: what a terminal would show, with the input where it was typed. */
  async output() {
    await this.page.locator("#output:not([aria-busy])").waitFor({ state: "attached" });
    return this.page.locator("#output").textContent();
  }

  /** A table's rows, with a bar between the cells. */
  rows(selector) {
    const text = (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent).join("|"));
    return this.page.locator(selector).evaluateAll(text);
  }

  click(name) {
    return this.page.getByRole("button", { name, exact: true }).first().click();
  }

  tab(name) {
    return this.page.getByRole("tab", { name }).click();
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  async file(item) {
    await this.click("File");
    await this.page.locator("#file-menu").getByRole("button", { name: item }).click();
  }

  async more(item) {
    await this.click("More");
    await this.page.locator("#more-menu").getByRole("button", { name: item }).click();
  }

  async sample(machine, title) {
    await this.click("Samples");
    await this.page
      .getByRole("region", { name: machine, exact: true })
      .getByRole("button", { name: title })
      .click();
  }

  async replaceText(text) {
    await this.page.locator(".cm-content").focus();
    await this.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async write(text, status = "Ready") {
    await this.file("New program");
    await this.replaceText(text);
    await this.shows("#status", status);
  }

  async run(status = "Finished") {
    await this.click("Run");
    await this.shows("#status", status);
  }

  async saved(item) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.file(item)]);
    return { name: download.suggestedFilename(), text: readFileSync(await download.path(), "utf8") };
  }

  async openFiles(files, ask = () => this.file("Open files")) {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), ask()]);
    const given = ([name, content]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) });
    await chooser.setFiles(Object.entries(files).map(given));
  }

  async link() {
    await this.file("Share a link");
    const link = await this.page.getByRole("textbox", { name: "Link", exact: true }).inputValue();
    await this.press("Escape");
    return link;
  }

  /** The stored programs, as their records. */
  async stored() {
    const records = await this.page.evaluate(() => Object.values(localStorage));
    return records.map((json) => JSON.parse(json));
  }

  async choose(program) {
    await this.file("My programs");
    await this.page.locator("#dialog").getByRole("button", { name: program }).click();
  }
}
