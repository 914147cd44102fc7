"""The program of a worker process: it answers pickled calls from the process that started it."""

import bdb
import contextlib
import faulthandler
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ...solvers.core.errors import InputError
from ..vocabulary.errors import ObjectiveError, StorageError
from .requests import RequestCodec

CRASH_FILE = "crash.txt"


@dataclass(frozen=True)
class Failure:
    """The result of a call that raised an exception, ran out of time or ended its process."""

    summary: str
    details: str = ""


def serve(scratch: Path, own_group: bool) -> None:
    """Answer the calls that arrive on standard input, until that pipe closes."""
    pipe, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a solver prints or reads must not reach the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    codec = RequestCodec()
    with (scratch / CRASH_FILE).open("w") as crash_file:
        faulthandler.enable(crash_file)
        # The listener starts after the file is open, since it may remove the folder at once.
        arguments = pipe, requests, scratch, own_group
        threading.Thread(target=_listen, args=arguments, daemon=True).start()
        with contextlib.suppress(OSError):
            while True:
                function, arguments, timeout = codec.decode(requests.get())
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
    _leave(scratch, own_group)


def failure_from(error: BaseException) -> Failure:
    """Describe an exception as a one-line summary and a traceback."""
    summary = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
    if isinstance(error, ObjectiveError):
        summary = " ".join(str(error).split())
    elif isinstance(error, bdb.BdbQuit):
        summary = "it stopped at a breakpoint, which needs --debug"
    return Failure(summary, "".join(traceback.format_exception(error)))


def _listen(
    pipe: BinaryIO, requests: queue.SimpleQueue[bytes], scratch: Path, own_group: bool
) -> None:
    """Queue the incoming calls. Exit when the pipe closes, as it does however the command ends.

    The parent's id would not tell: a launcher may stand in between, as in every Windows venv.
    """
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(pipe))
    _leave(scratch, own_group)


def _leave(scratch: Path, own_group: bool) -> None:
    """Remove the scratch folder and end this process at once."""
    shutil.rmtree(scratch, ignore_errors=True)
    if own_group:  # It holds whatever the solver has started.
        os.killpg(os.getpgrp(), signal.SIGKILL)
    os._exit(1)
