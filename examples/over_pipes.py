"""An external program: `bbobkit run examples/over_pipes.py:external`."""

import sys
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE, Popen

PROGRAM = [sys.executable, str(Path(__file__).with_name("stand_in.py"))]


def external(f, lower, upper, budget, rng):
    command = [*PROGRAM, str(rng.integers(2**31)), str(budget)]
    with Popen(command, stdin=PIPE, stdout=PIPE, text=True, bufsize=0) as child:
        try:
            with suppress(OSError):  # The pipe broke, and the exit status will say why.
                child.stdin.write(as_line(lower) + as_line(upper))
                while (line := child.stdout.readline()).endswith("\n"):
                    value = f([float(word) for word in line.split()])
                    child.stdin.write(as_line([value]))
            if status := child.wait():
                raise RuntimeError(f"{Path(PROGRAM[-1]).name} ended with status {status}")
        finally:
            child.kill()  # At the budget or the target, f does not return.


def as_line(numbers):
    return " ".join(f"{number:.17g}" for number in numbers) + "\n"  # 17 digits lose nothing.
