"""The program of a worker process: it answers pickled calls from the process that started it."""

import contextlib
import faulthandler
import os
import pickle
import shutil
import signal
import sys
import threading
import time
import traceback
from dataclasses import dataclass
from pathlib import Path

from ...solvers.core.errors import InputError
from ..storage.writer import StorageError

CRASH_FILE = "crash.txt"
_PARENT_CHECK_SECONDS = 0.2


@dataclass(frozen=True)
class Failure:
    """A call that raised, ran out of time or ended its process."""

    summary: str
    details: str = ""


def serve(scratch: Path, parent: int) -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a solver prints or reads must not reach the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    threading.Thread(target=_follow, args=(parent, scratch), daemon=True).start()
    with (scratch / CRASH_FILE).open("w") as crash_file:
        faulthandler.enable(crash_file)
        with contextlib.suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
            while True:
                function, arguments, timeout = pickle.load(requests)
                if timeout:
                    # This timer needs no GIL, so it also ends a hang in compiled code.
                    faulthandler.dump_traceback_later(timeout, file=crash_file, exit=True)
                try:
                    reply = function(*arguments)
                except (InputError, StorageError) as error:
                    reply = error
                except BaseException as error:
                    reply = failure_from(error)
                faulthandler.cancel_dump_traceback_later()
                sys.stdout.flush()
                pickle.dump(reply, replies)
                replies.flush()
    _leave(scratch)


def failure_from(error: BaseException) -> Failure:
    summary = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
    return Failure(summary, "".join(traceback.format_exception(error)))


def _follow(parent: int, scratch: Path) -> None:
    """Leave when the parent has gone, even by SIGKILL."""
    while os.getppid() == parent:
        time.sleep(_PARENT_CHECK_SECONDS)
    _leave(scratch)


def _leave(scratch: Path) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    if hasattr(os, "killpg"):
        # The worker leads its own group, which holds whatever the solver has started.
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)
