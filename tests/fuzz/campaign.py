"""`make fuzz`: each target in turn, in a process of its own. Corpora and findings stay in build/fuzz."""

import argparse
import re
import subprocess
import sys
from hashlib import sha1

from tests.fuzz.targets import TARGETS
from tests.support import ROOT

FOLDER = ROOT / "build" / "fuzz"
HANG_SECONDS = 20
LONGEST_INPUT = 4096


def fuzz(name, seconds):
    """Gives the number of inputs tried, and the files of those that failed."""
    folder, target = FOLDER / name, TARGETS[name]
    corpus, findings = folder / "corpus", folder / "findings"
    for each in (corpus, findings):
        each.mkdir(parents=True, exist_ok=True)
    for old in findings.iterdir():  # tried again, so that it is reported until it is fixed
        old.replace(corpus / old.name)
    for seed in target.seeds():
        (corpus / sha1(seed).hexdigest()).write_bytes(seed)
    entries = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in target.words())
    (folder / "dictionary").write_text("".join(f'"{entry}"\n' for entry in entries))
    options = {
        "max_total_time": seconds,
        "timeout": HANG_SECONDS,
        "max_len": LONGEST_INPUT,
        "entropic_scale_per_exec_time": 1,  # prefer the inputs that are quick to try
        "rss_limit_mb": 4096,
        "dict": "dictionary",
        "artifact_prefix": "findings/",
        "print_final_stats": 1,
    }
    command = [sys.executable, "-m", "tests.fuzz.driver", name, str(folder), "corpus"]
    with open(folder / "log", "wb") as log:
        flags = [f"-{key}={value}" for key, value in options.items()]
        subprocess.run([*command, *flags], cwd=ROOT, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    tried = re.search(rb"number_of_executed_units: (\d+)", (folder / "log").read_bytes())
    if not tried:
        sys.exit(f"{name}: the fuzzer did not finish: see {folder / 'log'}")
    return int(tried[1]), sorted(findings.iterdir())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"of {', '.join(TARGETS)}; by default all")
    parser.add_argument("--seconds", type=int, default=180, help="for each target")
    arguments = parser.parse_args()
    if unknown := set(arguments.targets) - set(TARGETS):
        parser.error(f"no target {min(unknown)}: there are {', '.join(TARGETS)}")
    failed = False
    for name in arguments.targets or TARGETS:
        tried, findings = fuzz(name, arguments.seconds)
        print(f"{name:<14}{tried:>10,} inputs, {len(findings)} findings", *findings, sep="\n  ", flush=True)
        if findings:
            print(f"  their tracebacks are in {FOLDER / name / 'log'}", flush=True)
            failed = True
    sys.exit(failed)


if __name__ == "__main__":
    main()
