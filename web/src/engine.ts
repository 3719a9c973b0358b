/** The browser's WebAssembly engine, as bridge/native.py asks for it. */

import type { PyodideAPI } from "pyodide";
import type { PyBuffer } from "pyodide/ffi";
import { loadTranslator } from "./wat";

type Internals = { _module: { memory: WebAssembly.Memory } };

export async function browserEngine(pyodide: PyodideAPI) {
  const { memory } = (pyodide as unknown as Internals)._module; // Python's own
  const translate = await loadTranslator();
  return {
    compile: (text: string) => new WebAssembly.Module(translate(text)),
    new_table: () => new WebAssembly.Table({ element: "anyfunc", initial: 1 }),
    instantiate: (module: WebAssembly.Module, regions: WebAssembly.Table) =>
      new WebAssembly.Instance(module, { avm: { memory, regions } }).exports.run,
    put(table: WebAssembly.Table, index: number, run: WebAssembly.ExportValue): void {
      table.grow(Math.max(0, index + 1 - table.length));
      table.set(index, run);
    },
    address_of(block: PyBuffer): number {
      const view = block.getBuffer("u8");
      const { byteOffset } = view.data;
      view.release();
      return byteOffset;
    },
  };
}
