// Work is never lost, and nothing stored keeps the page from starting.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { eventually, fixture, useSite } from "./page.mjs";

const KEY = "ace-ide:program:";
// What the first release stored. Every later one must open it: add fixtures, and never change this one.
const VERSION_1 = fixture("version-1.json");
const FIRST_SAMPLE = /Factorials by recursion/;

const site = useSite();
const stored = (ide) => ide.page.evaluate(() => ({ ...localStorage }));
const storedTexts = async (ide) =>
  (await ide.stored()).map((record) => (record.files?.[0] ?? record).text).sort();
const { tabTest } = site;

/** All that the fixture holds but its statistics, as it is stored today. */
function migrated() {
  const { name, text, breakpoints, version, saved, runs, ...fields } = JSON.parse(VERSION_1);
  const files = [{ name, text, breakpoints, conditions: {} }];
  return { version: 2, files, openedAs: null, watchpoints: [], ...fields };
}

tabTest("the editor highlights and explains while Python loads", {}, async (ide) => {
  await ide.shows("#status", /Loading Python/);
  await ide.page.locator(".tok-mnemonic", { hasText: "icopy" }).first().hover();
  await ide.shows(".help-tip code", /^icopy a, c/);
});

tabTest("a reload keeps the last keystroke, the breakpoints and the theme", {}, async (ide) => {
  await ide.click("Settings");
  await ide.page.getByLabel("Theme").selectOption("Dark");
  await ide.press("Escape");
  await ide.replaceText("CODE\nhalt # mine");
  await ide.press("F9");
  await ide.page.reload();
  await ide.shows(".cm-line", "CODE\nhalt # mine");
  assert.equal(await ide.page.locator(".breakpoint").count(), 1);
  assert.equal(await ide.page.evaluate(() => getComputedStyle(document.body).colorScheme), "dark");
});

tabTest(
  "a program stored by version 1 opens whole",
  { python: true, storage: { [`${KEY}a`]: VERSION_1 } },
  async (ide) => {
    const { saved, text } = JSON.parse(VERSION_1);
    await ide.shows(".cm-line", text);
    await ide.run("At a breakpoint");
    await ide.shows("#watch-values", "so far N[4]=1(loop, 1)=2(loop, 2)=3(loop, 3)");
    await ide.shows("#sizes", /500 memory cells/);
    assert.deepEqual(await ide.rows("#statistics .total"), ["total|6|46|9"]);
    await ide.file("My programs");
    const { saved: savedAgain, runs: _, ...fieldsAgain } = JSON.parse((await stored(ide))[`${KEY}a`]);
    assert.ok(savedAgain !== saved);
    assert.deepEqual(fieldsAgain, migrated());
  },
);

const UNREADABLE = {
  [`${KEY}cut`]: VERSION_1.slice(0, 90),
  [`${KEY}null`]: "null",
  [`${KEY}textless`]: '{"version": 1, "text": 5}',
  [`${KEY}fileless`]: '{"version": 2, "files": [{"text": "kept"}, 5]}',
  [`${KEY}newer`]: '{"version": 3, "saved": 9999999999999, "text": "from the future"}',
};

tabTest("damaged and newer programs are kept, and can be saved", { storage: UNREADABLE }, async (ide) => {
  await ide.shows(".cm-line", FIRST_SAMPLE);
  await ide.shows(".notice p", /kept as it is/);
  await ide.replaceText("mine");
  const [download] = await Promise.all([ide.page.waitForEvent("download"), ide.choose(/newer version/)]);
  assert.equal(readFileSync(await download.path(), "utf8"), UNREADABLE[`${KEY}newer`]);
  const now = await stored(ide);
  assert.deepEqual({ ...now, ...UNREADABLE }, now);
});

const ODD = {
  version: 1,
  text: "kept",
  name: [],
  settings: 7,
  watch: null,
  breakpoints: [0, -1, "x", 1.5, 99, 1],
};

tabTest(
  "senseless settings do not cost the text",
  { storage: { [`${KEY}a`]: JSON.stringify(ODD) } },
  async (ide) => {
    await ide.shows(".cm-line", "kept");
    assert.equal(await ide.page.locator(".breakpoint").count(), 1);
  },
);

tabTest(
  "two tabs on one program keep both versions",
  { storage: { [`${KEY}a`]: VERSION_1 } },
  async (one, context) => {
    const two = await site.open({ context, python: false });
    await one.replaceText("one");
    await eventually(() => storedTexts(two), ["one"]);
    await two.press("F9");
    await two.replaceText("two");
    await two.shows(".notice p", /goes on as homework-2\.asm/);
    await eventually(() => storedTexts(one), ["one", "two"]);
    for (const [ide, text] of [
      [one, "one"],
      [two, "two"],
    ]) {
      await ide.page.reload();
      await ide.shows(".cm-line", text);
    }
  },
);

tabTest("opening a sample keeps the edited one, and adds no needless copies", {}, async (ide) => {
  await ide.replaceText("my own factorial");
  await ide.sample("Ace", "Factorials");
  await ide.sample("Ace", "Factorials");
  await ide.shows(".cm-line", FIRST_SAMPLE);
  assert.equal((await storedTexts(ide)).length, 2);
  await ide.choose("factorial.asm");
  await ide.shows(".cm-line", "my own factorial");
  await ide.file("My programs");
  ide.page.once("dialog", (question) => question.accept());
  await ide.page.getByRole("button", { name: "Delete", disabled: false }).click();
  assert.deepEqual(await storedTexts(ide), ["my own factorial"]);
});

tabTest(
  "a link carries a program to another browser, beside the work there",
  { storage: { [`${KEY}a`]: VERSION_1 } },
  async (ide) => {
    await ide.file("Share a link");
    const link = await ide.page.getByLabel("Link", { exact: true }).inputValue();
    const other = await site.open({ python: false });
    await other.replaceText("unsaved");
    await other.page.goto(link.slice(0, -9));
    await other.shows(".notice p", "The link is damaged or cut short.");
    await other.page.goto(link);
    const { text, settings } = JSON.parse(VERSION_1);
    await other.shows(".cm-line", text);
    assert.equal(await other.page.getByLabel("Memory size").inputValue(), String(settings.memory));
    assert.deepEqual(await storedTexts(other), [text, "unsaved"]);
    assert.equal(other.page.url(), site.url);
  },
);

tabTest("a link made by version 1 opens whole", {}, async (ide) => {
  const hash = fixture("version-1.link").trim();
  await ide.page.goto(site.url + hash);
  await ide.shows(".cm-line", JSON.parse(VERSION_1).text);
  const [{ saved, runs, ...opened }] = await ide.stored();
  assert.deepEqual(opened, migrated());
});

tabTest("a link keeps its breakpoints, though the same text is stored without them", {}, async (ide) => {
  await ide.replaceText("CODE\nhalt");
  await ide.press("F9");
  const link = await ide.link();
  await ide.page.locator(".cm-content").focus();
  await ide.press("F9");
  await ide.page.goto(link);
  await ide.page.locator(".breakpoint").waitFor();
  assert.deepEqual((await ide.stored()).map(({ files }) => files[0].breakpoints).sort(), [[], [2]]);
});

tabTest(
  "all programs are saved as one file, which another browser opens beside its own",
  { storage: { [`${KEY}a`]: VERSION_1, [`${KEY}newer`]: UNREADABLE[`${KEY}newer`] } },
  async (ide) => {
    await ide.file("New program");
    await ide.replaceText("second");
    const file = await ide.saved("Save all programs");
    assert.match(file.text, /from the future/);
    const other = await site.open({ python: false });
    await other.replaceText("theirs");
    for (const _ of ["once", "again"]) await other.openFiles({ [file.name]: file.text });
    await other.shows(".notice p", /1 program that this page cannot read/);
    await other.shows(".cm-line", "second");
    assert.deepEqual(await storedTexts(other), [JSON.parse(VERSION_1).text, "second", "theirs"]);
    await other.choose("homework.asm");
    assert.equal(await other.page.getByLabel("Memory size").inputValue(), "500");
    await other.openFiles({ "cut.json": file.text.slice(0, 99) });
    await other.shows(".notice p", /Cannot open cut.json: it is damaged/);
    await other.openFiles({ "new.json": file.text.replace('"version": 2', '"version": 3') });
    await other.shows(".notice p", /Cannot open new.json: it was made by a newer version/);
  },
);

tabTest("programs stored in one millisecond keep their order", {}, async (ide, context) => {
  await ide.page.evaluate((now) => {
    Date.now = () => now;
  }, Date.now());
  for (const text of ["one", "two", "three", "four"]) {
    await ide.file("New program");
    await ide.replaceText(text);
  }
  await eventually(() => storedTexts(ide), ["four", "one", "three", "two"]);
  assert.equal(new Set((await ide.stored()).map((record) => record.saved)).size, 4);
  const second = await site.open({ context, python: false });
  await second.shows(".cm-line", "four");
});

tabTest("the browser is asked to keep its storage once there is typing to keep", {}, async (ide) => {
  await ide.page.evaluate(() => {
    globalThis.asked = 0;
    navigator.storage.persist = async () => ++globalThis.asked;
  });
  await ide.page.locator(".cm-content").pressSequentially("abc");
  assert.equal(await ide.page.evaluate(() => globalThis.asked), 1);
});

tabTest("a new program is its machine's example, until it is edited", {}, async (ide) => {
  const choose = async (machine) => {
    await ide.click("Settings");
    await ide.page.locator("#setting-machine").selectOption(machine);
    await ide.press("Escape");
  };
  await ide.file("New program");
  await ide.shows(".cm-line", /^CODE$/m);
  await choose("lmc");
  await ide.shows(".cm-line", /HLT/);
  await ide.replaceText("mine");
  await choose("lc3");
  await ide.shows(".cm-line", "mine");
  await ide.file("New program");
  await ide.shows(".cm-line", /\.ORIG/);
});

tabTest("with storage full, the page says so and keeps the work while it is open", {}, async (ide) => {
  await ide.page.evaluate(() => {
    for (let size = 1 << 22, count = 0; size >= 1; count++) {
      try {
        localStorage.setItem(`other${count}`, "x".repeat(size));
      } catch {
        size /= 2;
      }
    }
  });
  await ide.replaceText("no room");
  await ide.sample("Ace", "Hello");
  await ide.shows(".notice p", /storage is full/);
  await ide.choose("factorial.asm");
  await ide.shows(".cm-line", "no room");
});

tabTest("if Python cannot load, the page says so and can try again", {}, async (ide) => {
  await ide.page.unrouteAll();
  await ide.page.route("**/worker-*.js", (route) => route.fulfill({ status: 404 }));
  await ide.page.reload();
  await ide.shows("#status", "Python has stopped");
  await ide.page.unrouteAll();
  await ide.click("Start it again");
  await ide.shows("#status", "Ready");
});

tabTest("a program that keeps Python busy can be edited, and Python started again", {}, async (ide) => {
  const json = JSON.stringify({
    result: { machine: null, labels: [], included: [], diagnostics: [], built: null },
  });
  const body = `onmessage = ({ data }) => { onmessage = null; postMessage({ id: data.id, json: '${json}' }); };`;
  await ide.page.route("**/worker-*.js", (route) => route.fulfill({ contentType: "text/javascript", body }));
  await ide.page.clock.install();
  await ide.page.reload();
  await ide.shows("#status", "Edited");
  await ide.click("Run");
  await ide.page.clock.fastForward(60_000);
  await ide.replaceText("");
  await ide.click("Start it again");
  await ide.shows("#status", "Nothing to run yet");
});

tabTest("the page fits 1280 by 720, and menus and tabs work by keyboard", {}, async (ide) => {
  const size = () => [document.documentElement.scrollWidth, document.documentElement.scrollHeight];
  assert.deepEqual(await ide.page.evaluate(size), [1280, 720]);
  await ide.press("Tab", "Tab", "Enter", "ArrowDown", "ArrowDown", "Enter");
  await ide.shows(".cm-line", /Hello, world/);
  await ide.press("Escape", "Tab", "ArrowRight");
  await ide.shows("[role=tab]:focus", "Problems");
  await ide.page.locator("#problems").waitFor();
});
