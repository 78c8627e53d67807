"""Holding Ctrl-C back from code that must not be left half-way."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType


@contextmanager
def ctrl_c_held(on_press: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Raise the `KeyboardInterrupt` of a Ctrl-C only when the block has ended.

    `on_press` is called at once, so that it can ask the block to end soon. The program's own
    handler still runs at once too, and if it raises nothing, then nothing happens here.
    """
    usual, raised = signal.getsignal(signal.SIGINT), list[BaseException]()
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield  # Ctrl-C raises nothing in this thread
        return

    def hold(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except BaseException as error:
            raised.append(error)
            on_press()

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if raised:
            raise raised[0]


@contextmanager
def ctrl_c_held_from_writes() -> Iterator[None]:
    """The same, and no system call is cut short. An unbuffered stream would lose the rest of it."""
    with ctrl_c_held(), ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):  # on Windows, Ctrl-C cuts no write
            usual = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, usual)
        yield
