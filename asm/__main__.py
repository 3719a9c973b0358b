"""The entry point of `asm` and `python -m asm`."""

import gc
import sys

from common.console import write_error
from common.limits import EXIT_DONE, EXIT_INTERRUPTED


def main() -> None:
    # A large file becomes millions of small objects that all stay alive, so frequent collection is wasted.
    gc.set_threshold(200_000)
    try:
        sys.exit(_run(sys.argv[1:]))
    except KeyboardInterrupt:
        write_error("asm: interrupted\n")
        sys.exit(EXIT_INTERRUPTED)
    except BrokenPipeError:
        sys.exit(EXIT_DONE)


def _run(arguments: list[str]) -> int:
    # A call without options need not wait for typer to load.
    if arguments and not any(argument.startswith("-") for argument in arguments):
        from asm.command.jobs import Request, run

        return run(Request(arguments))
    from asm.command.options import app

    app(arguments, prog_name="asm")
    return EXIT_DONE


if __name__ == "__main__":
    main()
