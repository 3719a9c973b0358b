// Running, stepping, and what the panels show.

import assert from "node:assert/strict";
import { before, test } from "node:test";
import { eventually, sampleFile, useSite } from "./page.mjs";

const COUNTER = `loop    adr N := val N + con 1
        if val N < con 3 then goto con loop
        stop
N       con 0
`;

const site = useSite();
let ide;
before(async () => {
  ide = await site.open();
});

const output = () => ide.output();
const steps = async () => parseInt((await ide.texts("#position"))[0].replaceAll(",", ""), 10);

test("a first visitor presses Run at once, and the sample runs when Python has loaded", async () => {
  await ide.run();
  assert.equal(await output(), sampleFile("ace/factorial.out"));
});

for (const [machine, title, path, reads] of [
  ["Ace", "Towers of Hanoi", "ace/hanoi"],
  ["ACC", "Reverse", "acc/reverse", true],
  ["3AA", "Towers of Hanoi", "3aa/hanoi"],
  ["SCC150", "Ethiopian", "scc150/ethiopian"],
  ["signed-decimal", "Insertion sort", "decimal/sort"],
]) {
  test(`a sample of ${machine} gives its golden output`, async () => {
    await ide.sample(machine, title);
    await ide.click("Run");
    if (reads) await ide.click("Use sample input");
    await ide.shows("#status", "Finished");
    assert.equal(await output(), (reads ? sampleFile(`${path}.in`) : "") + sampleFile(`${path}.out`));
    await ide.shows("#machine", machine);
  });
}

test("a breakpoint stops the run, and shows registers, memory, the stack and counts", async () => {
  await ide.write('STRING\ns: "hi"\nCODE\nicopy 7, r1\ncall f\nhalt\nf: ipush r1\nipop r2\nret\n');
  await ide.page.locator(".cm-lineNumbers").getByText("8", { exact: true }).click();
  await ide.run("At a breakpoint");
  await ide.shows(".current-line", "ipop r2");
  await ide.shows("#position", "3 steps · next: line 8 (f+1)");
  await ide.shows("#registers div", "pc4\nr17\nr20\nfp3\nsp4\ncondequal");
  await ide.shows("#last-change", /\[3\]: unset → 7.* by line 7 \(f\)/);
  assert.deepEqual(await ide.rows("#cells tbody tr"), ['0|s|string|"hi"']);
  assert.deepEqual(await ide.rows("#stack .changed"), ["3|fp+0|7|"]);
  assert.deepEqual(await ide.rows("#stack tr"), [
    "#0 fline 8",
    "3|fp+0|7|",
    "2|fp-1|1|saved fp",
    "1|fp-2|2|return to line 6",
    "#1 the main programline 5",
  ]);
  await ide.shows(".count", "1\n1\n0\n1\n0\n0");
  await ide.page.getByPlaceholder("Label or address").fill("3");
  await eventually(
    async () => (await ide.rows("#cells tbody tr")).slice(0, 2),
    ["3||int|7", "4||unset|unset"],
  );
  await ide.click("Continue");
  await ide.shows("#status", "Finished");
});

test("the keyboard alone steps, steps over, steps back and resets", async () => {
  await ide.write("CODE\ncall f\nicopy 2, r1\nhalt\nf: icopy 5, r1\niprint r1\nret\n");
  await ide.press("F8");
  await ide.shows(".current-line", "f: icopy 5, r1");
  await ide.press("F4");
  await ide.shows(".current-line", "call f");
  await ide.press("F10");
  await ide.shows(".current-line", "icopy 2, r1");
  assert.equal(await output(), "5");
  await ide.press("Shift+F8", "Shift+F8");
  await ide.shows(".current-line", "iprint r1");
  await ide.shows("#registers .changed", "r15");
  assert.equal(await output(), "");
  await ide.press("Control+Enter");
  await ide.shows("#status", "Finished");
  assert.equal(await output(), "5");
});

test("a fault is explained at its line, with the state intact", async () => {
  await ide.write("LOAD 6\nDIV x\nSTOP\nx 0\n");
  await ide.run("Stopped by a fault");
  await ide.shows("#run-messages", /Line 2, error: .*zero/);
  await ide.shows(".faulted", "DIV x");
  await ide.shows("#registers", /ACC6/);
});

test("an endless loop can be paused, continued and edited", async () => {
  await ide.write("CODE\nloop: iadd 1, r1\nbra loop\n");
  await ide.click("Run");
  await eventually(async () => (await steps()) > 1000, true);
  await ide.click("Pause");
  await ide.shows("#status", "Paused");
  const paused = await steps();
  await ide.click("Step back");
  await eventually(steps, paused - 1);
  await ide.click("Continue");
  await eventually(async () => (await steps()) > paused, true);
  await ide.replaceText("CODE\niprint 4\n");
  await ide.run();
  assert.equal(await output(), "4");
});

test("a long run goes native, and still stops at a breakpoint, counts and goes back", async () => {
  await ide.write(
    "INT\niterations: 300000000\nCODE\nicopy [r0], r2\nloop: iadd 1, r1\nicmp r1, r2\nblt loop\niprint r1\nhalt",
  );
  await ide.press("F9");
  await ide.run("At a breakpoint");
  assert.match(await ide.page.locator("#position").getAttribute("title"), /WebAssembly/);
  assert.equal(await output(), "300000000");
  assert.equal(await steps(), 900_000_002);
  await ide.shows(".count", "1\n300M\n300M\n300M\n1\n0");
  await ide.press(...Array(4).fill("Shift+F8"));
  await ide.shows("#registers", /r1299999999/);
});

test("a loop with hundreds of branches, which nest deeply in WebAssembly, goes native too", async () => {
  const branch = (n) => `icmp r1, ${n}\nbne past${n}\niadd 1, r3\npast${n}: iadd 1, r4\n`;
  const branches = Array.from({ length: 220 }, (_, n) => branch(n)).join("");
  const end = "iadd 1, r1\nicmp r1, [r0]\nblt loop\niprint r3\niprint r4\n";
  await ide.write(`INT\niterations: 30000\nCODE\nloop: ${branches}${end}`);
  await ide.run();
  assert.equal(await output(), `220${220 * 30000}`);
  assert.match(await ide.page.locator("#position").getAttribute("title"), /WebAssembly/);
});

test("a string that grows without end meets the memory limit", async () => {
  await ide.write('STRING\ns: "ab"\nCODE\nloop: sadd [r0], [r0]\nbra loop\n');
  await ide.run("Stopped at a limit");
  await ide.shows("#run-messages", /memory limit/);
});

test("endless recursion ends in a fault that counts the calls", async () => {
  await ide.write("CODE\nf: call f\n");
  await ide.run("Stopped by a fault");
  await ide.shows("#stack tr:last-child", "… and 524,265 earlier frames");
});

test("the plotter draws the golden picture", async () => {
  await ide.sample("3AA", "dragon");
  await ide.run();
  await ide.page.locator("#drawing").waitFor();
  assert.deepEqual(await ide.saved("Save drawing"), {
    name: "dragon.svg",
    text: sampleFile("3aa/dragon.svg"),
  });
});

test("the plotter draws while the program runs", async () => {
  await ide.write(`adr PLOTTER := con 5 , con 9
     adr PLOTTER := con 50 , con 90
idle goto con idle
PLOTTER con 0\n`);
  await ide.click("Run");
  await ide.page.locator("#drawing").waitFor();
  await ide.shows("#status", "Running");
  await ide.click("Reset");
  await ide.page.locator("#drawing").waitFor({ state: "hidden" });
});

test("Rerun keeps memory, and Run starts afresh", async () => {
  await ide.write(COUNTER);
  await ide.run();
  await ide.click("Rerun");
  await eventually(output, "N=4\n");
  await ide.click("Run");
  await eventually(output, "N=3\n");
});

test("3AA's step instruction pauses a run", async () => {
  await ide.write("adr N := con 1\nstep\nadr N := con 2\nstop\nN con 0\n");
  await ide.run("Paused");
  await ide.shows(".current-line", "adr N := con 2");
});

test("the watch panel follows its five switches, and goes back with the run", async () => {
  await ide.write(COUNTER);
  await ide.tab("Watch");
  await ide.page.getByLabel("Watch text").fill("now N.");
  const flip = (name) => ide.page.locator("#switches").getByLabel(name).click();
  await ide.shows("#watch-values", "now N=0.");
  await flip("Replace");
  await ide.run();
  await ide.shows("#watch-values", "now N=1=2=3.");
  await ide.press("Shift+F8", "Shift+F8", "Shift+F8");
  await flip("Line");
  await ide.shows("#watch-values", "now N=1(1, 1)=2(1, 2).");
  await flip("Label");
  await flip("Replace");
  await flip("Show address");
  await ide.click("Step");
  await ide.shows("#watch-values", "now N[3]=3(loop, 3).");
  await flip("Change");
  await ide.shows("#watch-values", "now N.");
});

test("statistics add runs up, compare with a kept one, and can be cleared", async () => {
  const total = (expected) => eventually(() => ide.rows("#statistics .total"), [`total|${expected}`]);
  await ide.write(COUNTER);
  await ide.tab("Statistics");
  await ide.run();
  await total("7|7");
  await ide.click("Keep this run");
  await total("7|7|7");
  await ide.replaceText(COUNTER.replace("con 3", "con 5"));
  await ide.run();
  await total("11|18|7");
  await ide.click("Step back");
  await total("10|17|7");
  await ide.click("Clear all runs");
  await total("10|7");
  await ide.click("Step back");
  await total("9|7");
  await ide.click("Reset");
  await ide.run();
  await total("11|11|7");
});

test("the settings reach the machine", async () => {
  const set = async (label, change) => {
    await ide.click("Settings");
    await change(ide.page.locator("#settings").getByLabel(label));
    await ide.press("Tab", "Escape");
  };
  await ide.write("adr A := con 1\nadr B := con 2\nstop\nA con 0\nB con 0\n");
  await set("Start at line", (field) => field.fill("2"));
  await set("Memory size", (field) => field.fill("99"));
  await ide.run();
  assert.equal(await output(), "A=0\nB=2\n");
  await ide.shows("#sizes", "5 statements · 99 memory cells");
  await set("Machine", (field) => field.selectOption("ACC"));
  await ide.shows("#status", "The program has errors");
  await ide.replaceText("WRITE 5\nSTOP\n");
  await set("Classic", (field) => field.check());
  await ide.run();
  assert.equal(await output(), "Number is: 5\n");
});

test("markup in a program's text, output and drawing stays text", async () => {
  const markup = "<img id=made src=x>";
  await ide.write(`STRING\ns: "${markup}"\nCODE\nsprint [r0] # ${markup}\n`);
  await ide.run();
  assert.equal(await output(), markup);
  assert.equal(await ide.page.locator("#made").count(), 0);
  const letters = [..."<a>&"].map((letter) => `adr PLOTTER := con -1 $ con '${letter}'\n`).join("");
  await ide.write(`${letters}adr PLOTTER := con 9 $ con 20\nstop\nPLOTTER con 0\n`);
  await ide.run();
  await ide.page.locator("#drawing").waitFor();
  assert.match((await ide.saved("Save drawing")).text, />&lt;a&gt;&amp;</);
});
