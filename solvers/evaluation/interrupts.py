"""Delaying Ctrl-C while Numba is in code that does not survive an exception."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType

# Compiled code calls these to convert arguments and results, and does not check for errors. An
# exception in the first is a segmentation fault, and in the second becomes a SystemError.
_FRAGILE_MODULES = ("ctypes", "numba.core.serialize")


@contextlib.contextmanager
def safe_interrupts() -> Iterator[Callable[[], None]]:
    """Delay a Ctrl-C that comes at an unsafe moment. Call the yielded function to raise it."""
    is_waiting = False

    def on_interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal is_waiting
        if is_waiting or frame is None or frame.f_globals.get("__name__") not in _FRAGILE_MODULES:
            raise KeyboardInterrupt
        is_waiting = True

    def deliver() -> None:
        if is_waiting:
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    try:
        if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, on_interrupt)
        yield deliver
    finally:
        if signal.getsignal(signal.SIGINT) is on_interrupt:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    deliver()
