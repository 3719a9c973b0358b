// Slow running, changing values, the finer ways to stop, and panels that keep to the machine's state.

import assert from "node:assert/strict";
import { afterEach, before, test } from "node:test";
import { eventually, useSite } from "./page.mjs";

const SUM = `INT
total: 0
CODE
loop: iadd 1, r1
call add
icmp r1, 9
blt loop
iprint [r0]
halt
add: iadd r1, [r0]
nop
ret
`;

const site = useSite();
let ide;
before(async () => {
  ide = await site.open();
});

// A test that fails in a dialog must not make the later ones fail.
afterEach(() => ide.press("Escape"));

const output = () => ide.output();
const lineNumber = (number) =>
  ide.page.locator(".cm-lineNumbers").getByText(`${number}`, { exact: true }).last();
const register = (name) => ide.page.locator(`#registers [value="$${name}"]`);
const holds = (name, text) => eventually(() => register(name).textContent(), text);
const form = (label) => ide.page.getByLabel("Show numbers").selectOption({ label });
const set = async (name, value) => {
  await register(name).click();
  await ide.page.getByLabel("New value").fill(value);
  await ide.press("Enter");
};
const speed = (label) => ide.page.getByLabel("Speed").selectOption({ label });

test("a breakpoint's condition holds forwards and backwards, and a senseless one is named", async () => {
  await ide.write(SUM);
  await lineNumber(10).click({ button: "right" });
  await ide.page.keyboard.type("r1 ==\n");
  await ide.shows("#dialog .problem", /'r1 ==' cannot be used, so its breakpoint stops every time/);
  await ide.page.getByLabel("Condition of line 10").fill("r1 % 4 == 0");
  await ide.press("Escape");
  await ide.run("At a breakpoint");
  await holds("r1", "4");
  await ide.click("Continue");
  await holds("r1", "8");
  await ide.more("Continue backwards");
  await holds("r1", "4");
  await ide.more("Step out");
  await ide.shows(".current-line", "icmp r1, 9");
  await ide.page.reload();
  await ide.run("At a breakpoint");
  await holds("r1", "4");
  await ide.more("Back to the call");
  await ide.shows(".current-line", "call add");
});

test("a run goes to the cursor, and a watchpoint stops it at a change", async () => {
  await ide.write(`${SUM}\n`);
  await ide.more("Run to the cursor");
  await ide.shows(".notice p", /no instruction on or after/);
  await ide.page.locator(".cm-line", { hasText: "blt loop" }).click();
  await ide.press("Control+F10");
  await ide.shows(".current-line", "blt loop");
  await ide.page.locator("#cells .value").click();
  await ide.page.getByLabel("Stop when it changes").check();
  await ide.press("Escape");
  await ide.click("Continue");
  await ide.shows("#status", "At a watchpoint");
  await ide.shows("#last-change", /total: 1 → 3/);
  await ide.shows("#run-messages", "Watchpoint total: total has changed from 1 to 3.");
  await ide.more("Breakpoints and watchpoints");
  await ide.click("Delete");
  await ide.page.keyboard.type("total if total > 20\n");
  await ide.press("Escape");
  await ide.click("Continue");
  await ide.shows("#last-change", /total: 15 → 21/);
});

test("a register is changed, shown in hex and binary, followed in memory, and seen on hover", async () => {
  await ide.write("INT\na: 5\nb: 200\nCODE\nicopy 1, r11\niprint [r11]\niprint r2\n");
  await ide.click("Step");
  await register("r2").click();
  await ide.page.getByLabel("New value").fill("1 << 40");
  await ide.press("Enter");
  await ide.shows("#dialog .problem", /does not fit r2/);
  await ide.page.getByLabel("New value").fill("0x20 + a");
  await ide.press("Enter");
  await ide.shows("#last-change", /r2: 0 → 37 by you/);
  for (const [label, text] of Object.entries({ Hex: "0x25", Binary: "100101", "As usual": "37" })) {
    await ide.page.getByLabel("Show numbers").selectOption({ label });
    await holds("r2", text);
  }
  await register("r11").click();
  await ide.click("Follow it in memory");
  await ide.shows("#cells tbody tr:first-child", "1bint200");
  await ide.page.locator(".current-line .tok-register").hover();
  await ide.shows(".help-tip .now", "r11 = 1 (0x1)\n[r11] = 200 (0xc8)");
  await ide.tab("Watch");
  await ide.page.getByLabel("Watch text").fill("[r11]");
  await ide.shows("#watch-values", "[r11]=200");
  await ide.tab("Memory");
  await ide.click("Continue");
  await eventually(output, "20037");
  await ide.press("F4");
  await ide.shows("#cells tbody tr:first-child", "0aint5");
});

test("SCC150's lines have the numbers that its jumps name", async () => {
  await ide.write("# skip one\nJMP 3\nPRT REGA\nPRT REGB\n");
  await lineNumber(3).click();
  await ide.run("At a breakpoint");
  await ide.shows(".current-line", "PRT REGB");
  await ide.shows("#position", /next: line 3/);
  await ide.replaceText("SET REGA 1\nPRT REGA\nSHL REGQ 1\n");
  await ide.shows("#problems .message", /^Line 2, error/);
});

test("the LMC runs slowly with all its mailboxes in view, and its code may be overwritten", async () => {
  await ide.write("LDA new\nSTA next\nnext HLT\nHLT\nnew DAT 902\n");
  assert.equal(await ide.page.locator("#cells .grid > div").count(), 100);
  assert.ok(await ide.page.locator("#cells").evaluate((pane) => pane.scrollHeight <= pane.clientHeight));
  await speed("Very slow");
  await ide.page.clock.install();
  await ide.page.clock.pauseAt(Date.now() + 10_000);
  await ide.click("Run");
  await ide.shows("#fetch", /STA next from 0?1: 302/);
  await ide.shows(".current-line", "STA next");
  await ide.shows("#status", "Running");
  await ide.page.clock.runFor(2000);
  await ide.shows("#fetch", /OUT from 0?2: 902/);
  await ide.shows("#cells .changed.fetched .value", "902");
  await speed("Full speed");
  await ide.page.clock.resume();
  await ide.shows("#status", "Finished");
  assert.equal(await output(), "902\n");
});

test("a watchpoint such as [R6] keeps its cell through an edit and a reload, and says so", async () => {
  const source = ".ORIG x3000\nLD R6, top\nADD R1, R1, #7\nSTR R1, R6, #0\nHALT\ntop .FILL x4000\n.END\n";
  await ide.write(source);
  await ide.click("Step");
  await ide.more("Breakpoints and watchpoints");
  await ide.page.keyboard.type("[R6]\n");
  await ide.shows("#dialog .fields .hint", "watches the cell at x4000");
  await ide.press("Escape");
  await ide.replaceText(`; edited\n${source}`);
  await ide.run("At a watchpoint");
  await ide.page.reload();
  await ide.run("At a watchpoint");
  await ide.shows("#run-messages", "Watchpoint [R6]: [x4000] has changed from x0000 to x0007.");
  await ide.click("Step");
  await ide.more("Continue backwards");
  await ide.shows("#run-messages", /\[x4000\] is about to change from x0000 to x0007/);
});

test("the watch shows a value that is set by hand, and keeps its history while its text is typed", async () => {
  await ide.write(SUM);
  await ide.tab("Watch");
  await ide.page.getByLabel("Watch text").fill("r1");
  await ide.page.locator("#switches").getByLabel("Replace").uncheck();
  await lineNumber(5).click();
  await ide.run("At a breakpoint");
  await ide.click("Continue");
  await ide.shows("#watch-values", "r1=1=2");
  await set("r1", "7");
  await ide.shows("#watch-values", "r1=1=2=7");
  await ide.page.getByLabel("Watch text").fill("r 1");
  await ide.shows("#watch-values", "r 1");
  await ide.page.getByLabel("Watch text").fill("r1 ");
  await ide.click("Continue");
  await ide.shows("#watch-values", "r1=1=2=7=8 ");
  await ide.page.locator("#switches").getByLabel("Line").check();
  await ide.page.locator("#switches").getByLabel("Replace").check();
  await ide.click("Step back");
  await ide.shows("#watch-values", "r1=7(by you) ");
  await ide.more("Continue backwards");
  await ide.click("Step back");
  await ide.shows("#watch-values", "r1=1(4, step 1) ");
  await ide.tab("Memory");
});

test("a click on a value counts while the program runs, however long the button is held", async () => {
  await ide.write("INT\nn: 0\nCODE\nloop: iadd 1, r1\nicopy r1, [r0]\nbra loop\n");
  for (const [value, title] of [
    [register("r1"), "r1"],
    [ide.page.locator("#cells .value"), "n"],
  ]) {
    await ide.press("Control+Enter");
    await value.hover({ position: { x: 2, y: 8 }, force: true });
    await ide.page.mouse.down();
    const pressed = await value.textContent();
    await eventually(async () => (await value.textContent()) !== pressed, true);
    await ide.page.mouse.up();
    await ide.shows("#dialog[open] h2", title);
    await ide.press("Escape");
  }
});

test("the form of numbers applies to the step's lines, and to the dimmed panels of an edited program", async () => {
  await ide.write("LDA n\nOUT\nHLT\nn DAT 26\n");
  await ide.click("Step");
  await form("Hex");
  await ide.shows("#last-change", /: 0x0 → 0x1a by/);
  await ide.shows("#fetch", /OUT from 0x1: 0x386$/);
  await ide.replaceText("LDA nowhere\nOUT\nHLT\n");
  await ide.shows("#status", "The program has errors");
  await ide.shows("#stale-note", /from before your edit/);
  await form("Decimal");
  await ide.shows("#last-change", /: 0 → 26 by/);
  await ide.page.getByPlaceholder("Label or address").fill("n");
  await ide.shows("#cells tbody tr:first-child", /n.*26$/);
  await ide.page.locator("#registers .value").last().click();
  await ide.shows(".notice p", /values are from before your edit/);
  await form("As usual");
});

test("only a machine with a plotter has that tab, and the stack appears when it is used", async () => {
  const isShown = (selector) => ide.page.locator(selector).isVisible();
  await ide.write("adr N := con 1\nstop\nN con 0\n");
  assert.equal(await isShown("#plotter-tab"), true);
  await ide.write("CODE\nipush 5\n");
  assert.deepEqual([await isShown("#plotter-tab"), await isShown("#stack")], [false, false]);
  await ide.click("Step");
  await ide.page.locator("#stack").waitFor();
});

test("Continue backwards gets on, even where its smallest search takes longer than a moment", async () => {
  const context = await site.visitor({ serviceWorkers: "block" });
  // From the request to go backwards on, the worker's clock makes this computer a thousand times as slow.
  const slowClock = `addEventListener("message", ({ data }) => {
    const now = performance.now.bind(performance);
    if (data.parameters.action === "reverse") performance.now = () => now() * 1000;
  });`;
  await context.route("**/worker-*.js", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: slowClock + (await response.text()) });
  });
  await context.addInitScript(() => {
    globalThis.requests = 0;
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (request) {
      globalThis.requests++;
      postMessage.call(this, request);
    };
  });
  const busy = await site.open({ context });
  await busy.write("INT\nn: 10000\nCODE\nnop\nloop: iadd 1, r1\nicmp r1, [r0]\nblt loop\nhalt");
  await busy.run();
  await busy.page.locator(".cm-lineNumbers").getByText("4", { exact: true }).last().click();
  const before = await busy.page.evaluate(() => globalThis.requests);
  await busy.more("Continue backwards");
  await busy.shows("#status", "At a breakpoint");
  const requests = (await busy.page.evaluate(() => globalThis.requests)) - before;
  assert.ok(requests < 60, `${requests} requests, where the smallest searches would take 118`);
  await context.close();
});

for (const [width, label] of [
  [390, "As usual"],
  [390, "Binary"],
  [1280, "Binary"],
]) {
  test(`at ${width} pixels, no value is cut off in the form "${label}"`, async () => {
    await ide.page.setViewportSize({ width, height: 720 });
    await form(label);
    for (const source of [
      "INT\na_long_label: -2000000000\nCODE\nicopy [r0], r1\ncall f\nf: ipush r1\n",
      ".ORIG x3000\nJSR f\nf HALT\na_long_label .FILL xABCD\n.END\n",
      "LDA n\nHLT\nn DAT 999\n",
    ]) {
      await ide.write(source);
      await ide.run();
      const cut = await ide.page.locator("#machine-state .value").evaluateAll((values) =>
        values
          .filter((value) => {
            const pane = value.closest(".scrolls, dl");
            return value.getBoundingClientRect().right > pane.getBoundingClientRect().right;
          })
          .map((value) => value.textContent),
      );
      assert.deepEqual(cut, [], source);
    }
    await form("As usual");
  });
}

test("at 390 pixels, a step's line, registers and drawing are all on the screen", async () => {
  await ide.page.setViewportSize({ width: 390, height: 664 });
  await ide.write("adr PLOTTER := con 5 , con 9\nadr PLOTTER := con 50 , con 90\nstop\nPLOTTER con 0\n");
  await ide.click("Step");
  await ide.click("Step");
  await ide.page.locator("#drawing").waitFor();
  for (const selector of [".current-line", "#registers", "#drawing", "#run-buttons", "#status"]) {
    const { y, height } = await ide.page.locator(selector).boundingBox();
    assert.ok(y >= 0 && height > 10 && y + height <= 664, selector);
  }
  const size = () => [document.documentElement.scrollWidth, document.documentElement.scrollHeight];
  assert.deepEqual(await ide.page.evaluate(size), [390, 664]);
  for (const button of await ide.page.locator("#run-buttons > button").all()) {
    const { width, height } = await button.boundingBox();
    assert.ok(width >= 44 && height >= 44, "a finger needs 44 pixels");
  }
  for (const menu of ["File", "Samples", "Settings", "More"]) {
    await ide.click(menu);
    const { x, width } = await ide.page.locator(":popover-open").boundingBox();
    assert.ok(x >= 0 && x + width <= 390, menu);
    await ide.press("Escape");
  }
});
