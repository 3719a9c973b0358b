// The browser's runtime against the evaluator, on the random programs of tests/agreement.py.
// Node has Chromium's WebAssembly engine, and can show Pyodide this checkout, so no page is needed.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { loadPyodide } from "pyodide";

const SEEDS = Number(process.env.WEB_SEEDS ?? 6); // programs of each kind
const inWeb = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

test("random programs of every machine end the same in native code as in the evaluator", async () => {
  const outfile = inWeb("../build/web/engine.cjs");
  await build({ entryPoints: [inWeb("src/engine.ts")], bundle: true, platform: "node", outfile });
  const { browserEngine } = createRequire(import.meta.url)(outfile);

  const pyodide = await loadPyodide();
  const attrs = readdirSync(inWeb("dist")).find((file) => file.startsWith("attrs-"));
  pyodide.unpackArchive(new Uint8Array(readFileSync(inWeb(`dist/${attrs}`))), "zip");
  pyodide.mountNodeFS("/checkout", inWeb(".."));
  pyodide.runPython("import sys; sys.dont_write_bytecode = True; sys.path += ['/checkout', '/checkout/web']");
  pyodide.pyimport("bridge.native").install(await browserEngine(pyodide));

  const { KINDS, check } = pyodide.pyimport("tests.agreement");
  for (const kind of KINDS) {
    let nativeSteps = 0;
    for (let seed = 0; seed < SEEDS; seed++) nativeSteps += check(kind, seed).get("native and compiled", 0);
    assert.ok(nativeSteps > 0, `no step of ${kind} was compiled`);
  }
});
