"""The entry point of `asm` and `python -m asm`."""

import sys

from common.console import tell, write_error
from common.diagnostics import Refused
from common.limits import EXIT_DONE, EXIT_INTERRUPTED, EXIT_REFUSED


def main() -> None:
    try:
        sys.exit(_run(sys.argv[1:]))
    except KeyboardInterrupt:
        write_error("asm: interrupted\n")
        sys.exit(EXIT_INTERRUPTED)
    except BrokenPipeError:
        sys.exit(EXIT_DONE)
    except Refused as refusal:
        tell(*refusal.diagnostics)
        sys.exit(EXIT_REFUSED)


def _run(arguments: list[str]) -> int:
    # Plain file names need not wait for typer to load. On Windows it is typer that expands wildcards.
    if arguments and not any(word.startswith("-") or "*" in word or "?" in word for word in arguments):
        from asm.command.jobs import Request, run

        return run(Request(arguments))
    from asm.command.options import app

    app(prog_name="asm")
    return EXIT_DONE


if __name__ == "__main__":
    main()
