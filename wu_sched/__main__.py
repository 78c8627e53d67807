"""Starting the program.

The command line turns Ctrl-C into one calm line, but only once it is loaded, and loading takes a
good part of a short run. Worse, an interrupt within a compiled library's import can come out as any
error at all. So this small module is what the command `wu-sched` starts. While the rest loads there
is nothing to save or clean up, and Ctrl-C just ends the process.

Later on, Ctrl-C must be raised, so that the best plan so far is saved. But a library may still turn
it into another error, and Python or Click would then exit with 1, which is our code for a
violation. So we note each Ctrl-C, and after one the exit code is 130, however the program ends.
"""

import os
import signal
import sys
from typing import Any, NoReturn

INTERRUPTED = 128 + signal.SIGINT


def _leave(*_: object) -> NoReturn:
    os.write(2, b"Interrupted.\n")
    os._exit(INTERRUPTED)


def launch() -> None:
    """Load the `wu-sched` program, and run it."""
    presses = []

    def interrupt(*_: object) -> NoReturn:
        presses.append(True)
        raise KeyboardInterrupt

    def on_ctrl_c(handler: Any) -> None:
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as for a job in the background
            signal.signal(signal.SIGINT, handler)

    on_ctrl_c(_leave)
    from wu_sched._planner.command import main

    try:
        on_ctrl_c(interrupt)
        main()
    except BaseException as end:
        on_ctrl_c(signal.SIG_IGN)  # we are leaving anyway
        if not presses or getattr(end, "code", None) == INTERRUPTED:
            raise
        print("Interrupted.", file=sys.stderr)
        raise SystemExit(INTERRUPTED) from None


if __name__ == "__main__":
    launch()
