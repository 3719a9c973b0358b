// The editor, and files going in and out.

import assert from "node:assert/strict";
import { before, test } from "node:test";
import { eventually, sampleFile, useSite } from "./page.mjs";

const site = useSite();
let ide;
before(async () => {
  ide = await site.open();
  await ide.shows("#status", "Ready");
});

const name = () => ide.page.getByLabel("Program name").inputValue();

test("an error is underlined as it is typed, explained, and gone once fixed", async () => {
  await ide.write('STRING\ns: "😀" x\nCODE\n  iprnt 1\n', "The program has errors");
  await ide.shows(".cm-lintRange-error", "x\niprnt");
  await ide.click("Run");
  await ide.page.getByRole("button", { name: /Line 4, error.*iprint/ }).click();
  await ide.shows(".cm-activeLine", "  iprnt 1");
  await ide.replaceText("CODE\n  iprint 1\n");
  await ide.shows("#status", "Ready");
  await ide.shows(".cm-lintRange", "");
});

test("a warning is underlined, and the program still runs", async () => {
  await ide.write("WRITE a_b\nSTOP\na_b 3\n");
  await ide.shows(".cm-lintRange-warning", "a_b");
  await ide.run();
  await ide.shows("#output", "3\n");
});

test("completion offers instructions and the program's labels", async () => {
  await ide.write("CODE\nfinish: halt\n");
  await ide.page.keyboard.type("ipri");
  await ide.shows(".cm-completionInfo", /print/);
  await ide.press("Escape", "Enter");
  await ide.page.keyboard.type("bra fini");
  await ide.shows(".cm-tooltip-autocomplete [aria-selected]", "finishcode address 0");
  // The list ignores keys for a moment after it opens, but not the mouse.
  await ide.page.getByRole("option", { name: /finish/ }).click();
  await ide.shows(".cm-activeLine", "bra finish");
});

test("hover help explains an operator by the instruction that it stands in", async () => {
  await ide.write("top if val N >= con 3 then goto con top\nstop\nN con 0\n");
  await ide.page.locator(".tok-operator").hover();
  await ide.shows(".help-tip code", "if a >= b then goto t");
});

test("Go to label starts from the word at the cursor, also in a program with errors", async () => {
  await ide.write("CODE\nfar: nop\nfarther: nop\nbra nowhere\nbra farther", "The program has errors");
  await ide.press("F2", "Enter");
  await ide.shows(".cm-activeLine", "farther: nop");
});

test("Format keeps breakpoints, numbers 3AA's lines, and can be undone", async () => {
  await ide.write("adr   N:=con 1\nstop\nN con 0\n");
  await ide.press("ArrowUp", "ArrowUp", "F9", "Shift+Alt+F");
  await ide.shows(".cm-line", /^ +adr N := con 1\n +stop/);
  await ide.click("Number lines");
  await ide.shows(".cm-line", /^ *1 +adr N/);
  await ide.run("At a breakpoint");
  await ide.shows(".current-line", /stop/);
  await ide.page.locator(".cm-content").focus();
  await ide.press("ControlOrMeta+z", "ControlOrMeta+z");
  await ide.shows(".cm-line", "adr   N:=con 1\nstop\nN con 0\n");
});

test("a breakpoint moves with its line", async () => {
  await ide.write("CODE\nnop\nhalt");
  await ide.press("F9", "Home", "Enter", "ArrowUp");
  await ide.page.keyboard.insertText("iprint 1");
  await ide.run("At a breakpoint");
  await ide.shows(".current-line", "halt");
});

test("the object code stands beside the source, and is saved as asm writes it", async () => {
  await ide.sample("Ace", "Hello");
  await ide.shows("#status", "Ready");
  const golden = sampleFile("ace/hello.avm");
  await ide.click("Object code");
  await ide.shows(".words", new RegExp(`1  ${golden.match(/^[0-9a-f]{8}$/gm)[1]}`));
  assert.deepEqual(await ide.saved("Save object file"), { name: "hello.avm", text: golden });
  assert.deepEqual(await ide.saved("Save source"), { name: "hello.asm", text: sampleFile("ace/hello.asm") });
});

for (const path of [
  "ace/gcd.avm",
  "acc/primes.avm",
  "3aa/roman.avm",
  "scc150/fibonacci.avm",
  "decimal/factorial.ml",
]) {
  test(`the object file ${path} opens as source for the same file`, async () => {
    const file = path.replace("/", "_");
    await ide.openFiles({ [file]: sampleFile(path) });
    await eventually(name, file.replace(/\.\w+$/, ".asm"));
    await ide.shows("#status", "Ready");
    assert.deepEqual(await ide.saved("Save object file"), { name: file, text: sampleFile(path) });
  });
}

test("an LC-3's binary object file opens as source, and runs", async () => {
  await ide.openFiles({ "seven.obj": [0x30, 0x00, 0x20, 0x02, 0xf0, 0x21, 0xf0, 0x25, 0x00, 0x37] });
  await eventually(name, "seven.asm");
  await ide.run();
  await ide.shows("#output", "7");
});

test("a UTF-16 source opens with its .ctl and .sta files", async () => {
  const source = Buffer.from("\ufeff// Größe\r\nadr N := con 4\r\nstop\r\nN con 0\r\n", "utf16le");
  await ide.openFiles({ "n.ctl": "size N", "n.asm": source });
  await ide.shows("#watch-values", "size N=0");
  await ide.shows(".tok-comment", "// Größe");
  await ide.run();
  assert.deepEqual(await ide.saved("Save watch text"), { name: "n.ctl", text: "size N" });
  const statistics = await ide.saved("Save statistics");
  await ide.openFiles({ [statistics.name]: statistics.text });
  await eventually(() => ide.rows("#statistics .total"), ["total|2|2|2"]);
});

test("a .ctl file does not replace a watch text that was typed", async () => {
  await ide.openFiles({ "mine.asm": "stop\n", "mine.ctl": "typed" });
  await ide.shows("#watch-values", "typed");
  await ide.openFiles({ "other.ctl": "opened" });
  await ide.shows("#watch-values", "opened");
  await ide.choose("mine.asm");
  await ide.shows("#watch-values", "typed");
});

test("an opened drawing is only a picture", async () => {
  const script = "<script>top.document.title = 'ran'</script>";
  await ide.openFiles({
    "a.svg": `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">${script}</svg>`,
  });
  await ide.page.locator("#drawing").waitFor();
  assert.match(await ide.page.title(), /Ace IDE/);
});

test("a file that cannot be opened is named with the reason, and changes nothing", async () => {
  const before = await name();
  for (const [file, content, reason] of [
    ["junk.asm", Buffer.from([1, 0, 0, 0, 2, 0, 0, 9]), "binary"],
    ["cut.avm", "# cut\n0 0 0 2\n00000000\n", "line \\d"],
    ["wrong.sta", "{}", "statistics"],
    ["huge.asm", " ".repeat(5 << 20), "larger than 4 MiB"],
  ]) {
    await ide.openFiles({ [file]: content });
    await ide.shows(".notice p", new RegExp(`Cannot open ${file}.*${reason}`));
  }
  assert.equal(await name(), before);
});
