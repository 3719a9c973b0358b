// The console: a terminal for output, and typing that always reaches the program.

import assert from "node:assert/strict";
import { before, test } from "node:test";
import { eventually, useSite } from "./page.mjs";

const site = useSite();
let ide;
before(async () => {
  ide = await site.open();
});

const output = () => ide.output();
const steps = async () => parseInt((await ide.texts("#position"))[0].replaceAll(",", ""), 10);
const type = (text) => ide.page.keyboard.type(text);
const printing = (text) => `.ORIG x3000\nLEA R0, text\nPUTS\nHALT\ntext .STRINGZ "${text}"\n.END\n`;
const ADD_TWO = "READ a\nREAD b\nLOAD a\nADD b\nSTORE a\nWRITE a\nSTOP\na 0\nb 0\n";

for (const [printed, seen] of [
  ["10%\\r20%", "20%"],
  ["one\\ntwo\\e[A\\e[2Gx\\e[K\\n", "ox\ntwo"],
  ["old\\nlines\\e[2J\\e[H\\e[3;2Hnew", "\n\n new"],
  ["a\\e[2000000000Sb", "ab"],
  ["w".repeat(300), "w".repeat(300)],
]) {
  test(`the console shows ${printed.slice(0, 40)} as a terminal does`, async () => {
    await ide.write(printing(printed));
    await ide.run();
    assert.equal(await output(), seen);
  });
}

test("colours are shown, and a character that is printed byte by byte stays whole", async () => {
  await ide.write(`.ORIG x3000
     LEA R1, text
next LDR R0, R1, #0
     BRz done
     OUT
     ADD R1, R1, #1
     BR next
done HALT
text .STRINGZ "\\e[38;2;1;2;3mé\\e[0m."
.END`);
  await ide.press(...Array(101).fill("F8"));
  await eventually(output, "é.");
  const coloured = ide.page.locator("#output span");
  assert.deepEqual(await coloured.evaluate((span) => [span.textContent, span.style.color]), [
    "é",
    "rgb(1, 2, 3)",
  ]);
});

test("the sample that walks along a line redraws it, also when going back", async () => {
  await ide.sample("LC-3", "Walk along a line");
  await ide.run("Waiting for input");
  await type("dd");
  await eventually(output, "a and d move, q quits\n..@");
  await type("d");
  await eventually(output, "a and d move, q quits\n...@");
  await ide.press(...Array(15).fill("Shift+F8"));
  await eventually(output, "a and d move, q quits\n..@");
  await ide.click("Continue");
  await ide.click("Use sample input");
  await ide.shows("#status", "Finished");
  assert.equal(await output(), "a and d move, q quits\n..@\nBye!\n");
});

test("Backspace, Escape and the arrow keys reach a program that reads keys", async () => {
  await ide.write(`.ORIG x3000
     LEA R1, keys
next GETC
     STR R0, R1, #0
     ADD R1, R1, #1
     ADD R0, R0, #-10
     BRnp next
     HALT
keys .BLKW 6
.END`);
  await ide.run("Waiting for input");
  await ide.press("Backspace", "Escape", "ArrowUp", "Enter");
  await ide.shows("#status", "Finished");
  await ide.page.getByPlaceholder("Label or address").fill("keys");
  await ide.shows("#cells .value", /^x007F\nx001B\nx001B\nx005B\nx0041\nx000A\n/);
});

test("an LC-3 game gets each key as it is pressed, and redraws its screen", async () => {
  await ide.write(`.ORIG x3000
poll LDI R1, KBSR
     BRzp poll
     LEA R0, clear
     PUTS
     LDI R0, KBDR
     OUT
     ADD R0, R0, #-10
     BRnp poll
     HALT
KBSR .FILL xFE00
KBDR .FILL xFE02
clear .STRINGZ "\\e[2J\\e[H\\e[31mkey\\e[0m "
.END
`);
  await ide.run("Waiting for input");
  await ide.page.keyboard.type("wasd");
  await eventually(output, "key d");
  await ide.press("Enter");
  await ide.shows("#status", "Finished");
  await ide.page.getByPlaceholder("Label or address").fill("x3009");
  await ide.shows("#cells tbody tr:first-child", /^x3009KBSR.*xFE00$/);
  await ide.page.getByPlaceholder("Label or address").fill("clear");
  await ide.shows("#cells tbody tr:first-child", /x001B$/); // data, and not the NOP that it would run as
});

// The loop at the end prints nothing, so an engine of any speed is still running when Pause is clicked.
test("a flood of output leaves the console bounded and the page alive", async () => {
  await ide.write(`INT
lines: 200000
STRING
line: "12345\\n"
CODE
icopy line, r2
more: sprint [r2]
iadd 1, r1
icmp r1, [r0]
blt more
iprint 6
idle: bra idle
`);
  await ide.click("Run");
  await eventually(output, `${"12345\n".repeat(999)}6`);
  await ide.click("Pause");
  await ide.shows("#status", "Paused");
  await ide.shows("#output-note", /Earlier output is left out/);
  assert.equal((await ide.saved("Save output")).text, `${"12345\n".repeat(200_000)}6`);
});

test("the console asks for input, and after stepping back it offers the same again", async () => {
  await ide.sample("Ace", "Ask and answer");
  await ide.run("Waiting for input");
  await ide.shows("#output", "What is your name? ");
  await ide.page.keyboard.type("Zoë <b>\n");
  await ide.shows("#output", /born\? $/);
  await ide.page.keyboard.type("2000\n");
  const dialogue =
    "What is your name? Zoë <b>\nIn which year were you born? 2000\nZoë <b>, you turn 100 in 2100.\n";
  await ide.shows("#output", dialogue);
  await ide.press(...Array(await steps()).fill("Shift+F8"));
  await ide.shows("#status", "Ready");
  await ide.run("Waiting for input");
  await ide.press("Enter");
  await ide.shows("#output", /born\? $/);
  await ide.press("Enter");
  await ide.shows("#output", dialogue);
  await ide.run("Waiting for input");
  await ide.press("Control+d");
  await ide.shows("#status", "Finished");
});

test("after a typo in the input, one step back lets it be typed again", async () => {
  await ide.write("READ x\nWRITE x\nSTOP\nx 0\n");
  await ide.run("Waiting for input");
  await ide.page.keyboard.type("1o\n");
  await ide.shows("#status", "Stopped by a fault");
  await ide.click("Step back");
  await ide.run("Waiting for input");
  await ide.page.keyboard.type("10\n");
  await ide.shows("#output", "10\n10\n");
});

test("a number that is typed early waits for its read, and one too many goes nowhere", async () => {
  await ide.write(`wait: LOAD go\nBRZERO wait\n${ADD_TWO}go 0\n`);
  const source = await ide.texts(".cm-line");
  await ide.press("Control+Enter");
  await type("12\n3");
  await ide.shows("#typed-ahead", /12/);
  await ide.page.locator("#cells .value").last().click();
  await ide.page.getByLabel("New value").fill("1");
  await ide.press("Enter");
  await ide.click("Continue");
  await ide.shows("#status", "Waiting for input");
  await type("0\n");
  await ide.shows("#status", "Finished");
  await type("99\n");
  assert.equal(await output(), "12\n30\n42\n");
  assert.deepEqual(await ide.texts(".cm-line, #status"), [...source, "Finished"]);
});

test("a run that takes no input gives the focus back to the editor", async () => {
  await ide.write("CODE\niprint 1");
  await ide.press("Control+Enter");
  await ide.shows("#status", "Finished");
  await ide.page.locator(".cm-content:focus").waitFor();
});

test("the sample input goes on after what has been typed, be it numbers or lines", async () => {
  await ide.openFiles({ "add.asm": ADD_TWO, "add.in": "100 20\n" });
  await ide.shows(".cm-line", ADD_TWO);
  await ide.run("Waiting for input");
  await type("3\n");
  await ide.click("Use sample input");
  await eventually(output, "3\n20\n23\n");
  await ide.sample("Ace", "Ask and answer");
  await ide.run("Waiting for input");
  await type("Mary Ann\n");
  await ide.click("Use sample input");
  await eventually(output, /Mary Ann, you turn 100 in 1915/);
});

test("setting a value while a read waits keeps the half-typed answer", async () => {
  await ide.write(ADD_TWO);
  await ide.run("Waiting for input");
  await type("1\n");
  await ide.shows("#position", /^1 step/);
  await type("2");
  await ide.page.locator("#cells .value").first().click();
  await ide.page.getByLabel("New value").fill("500");
  await ide.press("Enter");
  await ide.page.locator("#answer:focus").waitFor();
  await type("3\n");
  await eventually(output, "1\n23\n523\n");
});
