"""One target under atheris: `driver TARGET FOLDER [libFuzzer's arguments]`, as `campaign` calls it."""

import os
import re
import sys
import traceback
from functools import partial
from importlib import import_module
from pathlib import Path
from random import Random

import atheris

_TOKEN = re.compile(rb"-?\w+|.", re.DOTALL)


def mutate(words, data, longest, seed):
    """Changing whole words and lines gets past a parser far more often than changing bytes does."""
    rng = Random(seed)
    if not data or rng.random() < 0.4:
        return atheris.Mutate(data, longest)
    by_lines = rng.random() < 0.3
    parts = data.splitlines(keepends=True) if by_lines else _TOKEN.findall(data)
    at = rng.randrange(len(parts))
    if by_lines:
        parts[at : at + rng.choice([0, 1, 1, 5, 25])] = rng.sample(parts, rng.randrange(2))
    else:
        parts[at] = rng.choice(rng.choice([words, words, parts]))
    return b"".join(parts)[:longest]


def main():
    name, folder, *arguments = sys.argv[1:]
    with atheris.instrument_imports(include=["asm", "avm", "common", "tomllib"]):
        from asm.machines import language_for
        from avm.files.loader import machine_type
        from common.machines import NAMES
        from tests.fuzz.targets import TARGETS

        # What the product imports on demand must be instrumented too.
        import_module("avm.engines.stop_message")
        for machine in NAMES:
            language_for(machine)
            machine_type(machine)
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

    words = [word.encode() for word in TARGETS[name].words()]
    atheris.Setup([sys.argv[0], *arguments], try_one, custom_mutator=partial(mutate, words))
    atheris.Fuzz()


if __name__ == "__main__":
    main()
