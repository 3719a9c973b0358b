// The reader of stored programs, on damaged copies of what the releases wrote. No page is needed.

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { fixture } from "./page.mjs";

const ODD_VALUES = [undefined, null, true, -1, 0, 1, 2, 1.5, "", "lib.asm", [], [null], [{}], {}, { 3: "x" }];
const inWeb = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Every copy of a record in which one field, at any depth, has an odd value. */
function* damaged(record) {
  yield* ODD_VALUES;
  if (typeof record !== "object" || record === null) return;
  for (const [key, field] of Object.entries(record)) {
    for (const value of damaged(field)) yield Object.assign(structuredClone(record), { [key]: value });
  }
}

test("a damaged record is refused, or else is read as a program that can be stored and read again", async () => {
  const outfile = inWeb("../build/web/format.cjs");
  const define = { CATALOG: JSON.stringify({ machines: [{ name: "ace" }, { name: "3aa" }] }) };
  await build({
    entryPoints: [inWeb("src/work/format.ts")],
    bundle: true,
    platform: "node",
    define,
    outfile,
  });
  const { adoptIncludedFiles, parse, serialize, Unreadable } = createRequire(import.meta.url)(outfile);

  const programIn = (json) => {
    try {
      return parse(json).program;
    } catch (error) {
      if (error instanceof Unreadable) return null;
      throw error;
    }
  };

  const released = [fixture("version-1.json"), ...Object.values(JSON.parse(fixture("d80da63-storage.json")))];
  const migrated = released.map(parse);
  adoptIncludedFiles(migrated);
  const outcomes = new Set();
  for (const json of [...released, ...migrated.map(({ program }) => serialize(program))]) {
    for (const record of damaged(JSON.parse(json))) {
      const program = programIn(JSON.stringify(record));
      outcomes.add(program ? "read" : "refused");
      if (program) assert.deepEqual(programIn(serialize(program)), program);
    }
  }
  assert.deepEqual([...outcomes].sort(), ["read", "refused"]);
});
