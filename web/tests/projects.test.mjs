// A program owns its files, and what runs is what its tabs show.

import assert from "node:assert/strict";
import { before, test } from "node:test";
import { eventually, fixture, sampleFile, useSite } from "./page.mjs";

const MAIN = '.include "lib.asm"\nCODE\niprint N\n';
const library = (n) => `.equ N, ${n}\n`;

const site = useSite();
let ide;
before(async () => {
  ide = await site.open();
});

const lineNumber = (number) =>
  ide.page.locator(".cm-lineNumbers").getByText(`${number}`, { exact: true }).last();
const showFile = (name, tab = ide) => tab.page.locator("#files").getByText(name, { exact: true }).click();
const hasTabs = (...names) => ide.shows("#files button", names.join("\n"));
const agree = () => ide.page.once("dialog", (question) => question.accept());

async function prints(expected, tab = ide) {
  await tab.run();
  assert.equal(await tab.output(), expected);
}

async function rename(name) {
  await ide.click("Rename");
  await ide.page.keyboard.type(`${name}\n`);
}

test("programs whose libraries have one name each run their own, from files and from links", async () => {
  const links = [];
  for (const [n, name] of [
    [1, "main.asm"],
    [2, "main-2.asm"],
  ]) {
    await ide.openFiles({ "lib.asm": library(n), "main.asm": MAIN });
    await hasTabs(name, "lib.asm");
    await prints(`${n}`);
    links.push(await ide.link());
  }
  await ide.openFiles({ "lib.asm": library(3) });
  await ide.shows(".cm-line", library(3));
  await ide.choose("main.asm");
  await prints("1");
  const teacher = await site.open({ url: links[0] });
  await prints("1", teacher);
  await teacher.page.goto(links[1]);
  await teacher.shows("#files button", /^main-2/);
  await prints("2", teacher);
  await teacher.page.context().close();
});

test("files are added, renamed, made the main one and removed", async () => {
  await ide.write(MAIN, "The program has errors");
  await ide.shows("#problems", /cannot find 'lib.asm'.*File > Add a file/);
  await ide.click("Add a file");
  await ide.press("Enter");
  await ide.replaceText(library(5));
  await prints("5");
  await rename("untitled.asm");
  await ide.shows(".notice p", /has a file called untitled.asm already/);
  await rename("other.asm");
  await hasTabs("untitled.asm", "other.asm");
  await ide.shows("#status", "The program has errors");
  await rename("lib.asm");
  await ide.click("Make main");
  await hasTabs("lib.asm", "untitled.asm");
  await showFile("untitled.asm");
  await ide.click("Make main");
  await prints("5");
  await showFile("lib.asm");
  agree();
  await ide.click("Remove");
  await ide.shows("#status", "The program has errors");
  await ide.shows(".cm-line", MAIN);
});

test("a missing file can be opened later, replaced from the computer, or copied from a program", async () => {
  const main = MAIN.replace("lib", "late");
  await ide.openFiles({ "early.asm": main });
  await ide.shows(".cm-line", main);
  await ide.openFiles({ "late.asm": library(6) });
  await hasTabs("early.asm", "late.asm");
  await prints("6");
  await ide.click("Add a file");
  agree();
  await ide.openFiles({ "late.asm": library(7) }, () => ide.click("From this computer…"));
  await ide.shows(".cm-line", library(7));
  await ide.write(main, "The program has errors");
  await ide.click("Add a file");
  await ide.page.getByRole("button", { name: /late.asm.*of early.asm/ }).click();
  await prints("7");
});

test("after a library is edited in another tab, the user chooses which version is shown and run", async () => {
  await ide.openFiles({ "shared.asm": MAIN, "lib.asm": library(1) });
  await hasTabs("shared.asm", "lib.asm");
  await ide.shows("#status", "Ready");
  const second = await site.open({ context: ide.page.context(), python: false });
  await showFile("lib.asm", second);
  await second.replaceText(library(8));
  await ide.shows(".notice p", /Another tab has a newer version/);
  await second.page.close();
  await showFile("lib.asm");
  await ide.shows(".cm-line", library(1));
  await prints("1");
  await ide.click("Show that version");
  await prints("8");
});

test("a source that is opened with its object file keeps its name", async () => {
  await ide.openFiles({ "gcd.avm": sampleFile("ace/gcd.avm"), "gcd.asm": sampleFile("ace/gcd.asm") });
  await eventually(() => ide.page.title(), /^gcd.asm/);
  assert.equal((await ide.saved("Save source")).text, sampleFile("ace/gcd.asm"));
  await ide.choose("gcd-disassembled.asm");
});

test("a sample brings the library that it includes, and so does its link", async () => {
  await ide.sample("Ace", "A table of cubes");
  await ide.shows("#files button", "table.asm\nlib/routines.asm");
  const other = await site.open({ url: await ide.link() });
  await other.shows("#files button", "table.asm\nlib/routines.asm");
  await other.run();
  await other.shows("#output", sampleFile("directives/table.out"));
  await other.page.context().close();
});

test("messages, breakpoints, the current line and counts follow a line into an included macro", async () => {
  await ide.openFiles({
    "calls.asm": '.include "show.asm"\nCODE\nshow 1\nshow 2\n',
    "show.asm": ".macro show n\niprnt n\n.endm\n",
  });
  await ide.shows("#status", "The program has errors");
  await ide.shows(".tok-keyword", /^\.include/);
  await ide.tab("Problems");
  await ide.page
    .getByRole("button", { name: /Line 2 of show.asm, error/ })
    .first()
    .click();
  await ide.shows(".cm-activeLine", "iprnt n");
  await ide.replaceText(".macro show n\niprint n\n.endm\n");
  await lineNumber(2).click();
  await showFile("calls.asm");
  await ide.run("At a breakpoint");
  await ide.click("Continue");
  await ide.shows("#position", "1 step · next: line 2 of show.asm, from line 4");
  await ide.shows(".current-line", "iprint n");
  await ide.shows(".count", "1");
  await showFile("calls.asm");
  await ide.shows(".via-line", "show 2");
  await ide.shows(".count", "1\n0");
  await ide.page.reload();
  await showFile("show.asm");
  await ide.shows(".cm-line", /iprint n/);
});

// What d80da63 wrote. Every later release must open it: add fixtures, and never change these.
// `count.asm` includes `show.asm` without its folder, and that the later of two programs called `limit.asm`.
const STORAGE = JSON.parse(fixture("d80da63-storage.json"));

async function runsAsItDid(tab) {
  await tab.shows("#files button", "count.asm\nshow.asm\nlimit.asm");
  await tab.run("At a breakpoint");
  assert.equal(await tab.output(), "1");
  for (const status of ["At a breakpoint", "At a watchpoint", "Finished"]) {
    await tab.click("Continue");
    await tab.shows("#status", status);
  }
  assert.equal(await tab.output(), "1239");
  await tab.shows("#watch-values", "sum total=3");
}

async function hasAllPrograms(tab) {
  await tab.file("My programs");
  const names = await tab.texts(".choices button span:first-child");
  assert.equal(names.length, Object.keys(STORAGE).length);
  assert.ok(names.includes("lab.asm") && names.includes("lab-1.asm"));
  await tab.press("Escape");
  await tab.choose("table.asm");
  await prints(sampleFile("directives/table.out"), tab);
}

site.tabTest(
  "work stored by d80da63 runs as it did, whatever becomes of its libraries",
  { python: true, storage: STORAGE },
  async (tab) => {
    await tab.choose("show.asm");
    await tab.replaceText("spoilt");
    await tab.page.reload();
    await tab.choose("count.asm");
    await runsAsItDid(tab);
    await hasAllPrograms(tab);
  },
);

site.tabTest("a backup and a link of d80da63 run as they did", { python: true }, async (tab) => {
  for (const _ of ["once", "again"]) await tab.openFiles({ "all.json": fixture("d80da63-backup.json") });
  await runsAsItDid(tab);
  await hasAllPrograms(tab);
  await tab.page.goto(site.url + fixture("d80da63.link").trim());
  await tab.shows("#files button", "count-2.asm\nshow.asm\nlimit.asm");
  await tab.run("At a breakpoint");
  assert.equal(await tab.output(), "123"); // such a link did not carry its libraries' breakpoints
});
