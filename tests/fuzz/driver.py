"""One target under atheris: `driver TARGET FOLDER [libFuzzer's arguments]`, as `campaign` calls it."""

import os
import sys
import traceback
from importlib import import_module
from pathlib import Path

import atheris


def main():
    name, folder, *arguments = sys.argv[1:]
    with atheris.instrument_imports(include=["asm", "avm", "common", "tomllib"]):
        from common.machines import NAMES, module_for
        from tests.fuzz.targets import TARGETS

        # What the product imports on demand must be instrumented too.
        import_module("avm.explain")
        for machine in NAMES:
            module_for(machine, "asm.machines")
            module_for(machine, "avm.machines")
    os.chdir(folder)
    seen = set()

    def try_one(data):
        """Keeps the first input that fails in each place, and goes on to look for other failures."""
        try:
            TARGETS[name].check(data)
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            finding = f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
            if finding not in seen:
                seen.add(finding)
                Path("findings", finding).write_bytes(data)
                traceback.print_exc()

    atheris.Setup([sys.argv[0], *arguments], try_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
