"""`workers=N`, with real processes."""

import decimal
import importlib
import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import psutil
import pytest

from bbobkit.solvers import BbobkitError, InputError, minimize


def run(f, **keywords):
    return minimize(f, [(-5, 5), (1, 1), (-5, 5)], "r-shade", budget=60, seed=1, **keywords)


@pytest.fixture(autouse=True)
def no_worker_is_left():
    before = multiprocessing.active_children()
    yield
    assert multiprocessing.active_children() == before


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_closure_with_args_stops_inside_a_batch_as_the_plain_call_does(vectorized):
    caller = os.getpid()

    def closure(x, centre, calls_here):
        if os.getpid() == caller:
            calls_here.append(x.ravel().tolist())
        return abs(x - centre).sum(axis=-1)

    bests, population = [], 8
    run(closure, args=(1, []), callback=bests.append)
    plain = [best for best in bests if best.nfev % population][-1]
    calls = []
    result = run(closure, args=(1, calls), target=plain.fun, workers=2, vectorized=vectorized)
    assert (result.nfev, result.x.tolist()) == (plain.nfev, plain.x.tolist())
    assert calls == [plain.x.tolist()]


def test_the_objectives_own_exception_arrives_even_if_pickle_cannot_rebuild_it():
    class SimulationError(Exception):
        def __init__(self, step, reason):
            super().__init__(f"{reason} in step {step}")
            self.step, self.lock = step, threading.Lock()

    def simulate(x):
        raise SimulationError(3, "overflow")

    with pytest.raises(SimulationError, match=r"^overflow in step 3$") as caught:
        run(simulate, workers=2)
    assert caught.value.step == 3
    assert "in simulate" in str(caught.value.__cause__)


def test_an_error_after_the_target_is_not_reached_even_in_the_same_task():
    visited = []
    run(lambda x: visited.append(x[0]) or 1)
    # By then, quick evaluations travel several to a task.
    outcomes = {visited[48]: 0, visited[49]: None}
    assert run(lambda x: outcomes.get(x[0], 1), target=0, workers=2).nfev == 49


def crash(x):
    os._exit(3)


def test_a_crash_is_an_error():
    # No worker can import this file, so the function's code has to travel.
    with pytest.raises(BbobkitError, match="a worker process died"):
        run(crash, workers=2)


def test_an_objective_that_cannot_be_sent_is_refused():
    with pytest.raises(InputError, match=r"cannot be sent to worker processes: .*lock"):
        run(lambda x, lock: 0, args=(threading.Lock(),), workers=2)


def test_a_pool_of_the_standard_library_can_send_the_objective():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert run(np.sum, workers=pool.map).fun == run(np.sum).fun


def test_a_librarys_state_that_workers_lack_is_noticed():
    def f(x):
        return float(decimal.Decimal(x @ x) / 3)

    with decimal.localcontext(prec=2):
        with pytest.warns(RuntimeWarning, match="state that workers lack"):
            result = run(f, workers=2)
        assert (result.fun, result.success) == (f(result.x), False)


def test_a_library_that_was_opened_late_is_opened_again(folder, monkeypatch):
    (folder / "late.py").write_text(
        "import ctypes\nis_open, library = False, None\n"
        "def f(x):\n"
        "    global is_open, library\n"
        "    if not is_open: is_open, library = True, ctypes.CDLL(None)\n"
        "    return library.abs(-2) + x @ x\n"
    )
    monkeypatch.syspath_prepend(folder)
    f = importlib.import_module("late").f
    try:
        assert run(f).fun == run(f, workers=2).fun
    finally:
        del sys.modules["late"]


def test_a_daemonic_process_is_told_why_it_can_have_no_workers(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    with pytest.raises(InputError, match=r"multiprocessing\.Pool"):
        run(np.sum, workers=2)


UNGUARDED = """
import multiprocessing, subprocess
from bbobkit.solvers import minimize
multiprocessing.set_start_method("spawn")
print("script", flush=True)
def simulate(x):
    if x[0]:
        simulator = subprocess.Popen(["sleep", "600"])
        print("busy\\n", end="")
        simulator.wait()
    return 7.0
minimize(lambda x: simulate(x), [(0, 1)], "random-search", budget=9, x0=[0], workers=2)
"""


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_unguarded_script_leaves_no_process_behind(ending, folder, wait_until, has_ended):
    (folder / "fit.py").write_text(UNGUARDED)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "fit.py"], start_new_session=True, **pipes) as script:
        try:
            assert [script.stdout.readline() for _ in range(3)] == ["script\n", "busy\n", "busy\n"]
            family = psutil.Process(script.pid).children(recursive=True)
            # A terminal signals the whole group.
            (os.killpg if ending == signal.SIGINT else os.kill)(script.pid, ending)
            _, errors = script.communicate(timeout=120)
        finally:
            script.kill()
    assert script.returncode == -ending
    wait_until(lambda: all(map(has_ended, family)))
    if ending == signal.SIGINT:
        assert errors.count("Traceback") == 1
        assert "Best of 1 evaluations: 7.0 at x = [0.0]" in errors
