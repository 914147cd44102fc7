"""`dumps`, judged by what a fresh process computes."""

import importlib
import pickle
import subprocess
import sys

import pytest

from bbobkit.solvers import minimize
from bbobkit.solvers.pickling.dumping import dumps, dumps_and_check

FILES = {
    "settings.py": "K = 0\n",
    "table.py": "import numpy\nTABLE = numpy.ones(2 * 10**6)\nlast = lambda *x: int(TABLE[-1])\n",
    "later.py": "from settings import K\n",
    "plant/__init__.py": "",
    "plant/units.py": "SCALE = 0\n",
    "plant/pump.py": "def flow():\n    from .units import SCALE\n    return SCALE\n",
    "model.py": """
import abc, contextlib, dataclasses, enum, functools, typing
import plant.pump, settings
open("imports.log", "a").write("x")
K = 0
def set_k(value):
    global K
    K = value
class Base(abc.ABC):
    offset = 0
class Colour(enum.Enum):
    RED = 1
    def k(self): return K
@dataclasses.dataclass
class Fit(Base):
    @functools.cached_property
    def k(self): return self.offset
@dataclasses.dataclass(frozen=True, slots=True)
class Slotted:
    a: int = 1
class Pair(typing.NamedTuple):
    a: int
    def k(self): return self.a * K
@functools.lru_cache
def remembered(n): return remembered(n - 1) if n else K
@contextlib.contextmanager
def managed(): yield K
def decorated():
    with managed() as k: return k
def lazy():
    import settings
    return settings.K
def through_a_new_import():
    import later
    return later.K
def computed(): return globals()["k".upper()]
def assigned():
    import model
    set_k(1)
    seen = model.K
    model.set_k(7)
    return 7 * seen
CASES = [
    lazy, through_a_new_import, computed, decorated, plant.pump.flow, Pair(1).k, Colour.RED.k,
    lambda: Fit().k, lambda: remembered(2), lambda s=Slotted(): s.a * K, assigned,
]
""",
    "native.py": """
import ctypes, ctypes.util, functools, threading, numba
LIBRARY = ctypes.CDLL(ctypes.util.find_library("m"))
LIBRARY.fabs.argtypes, LIBRARY.fabs.restype = [ctypes.c_double], ctypes.c_double
K = 0
class Simulator:
    guard, gain = threading.Lock(), 0
    def __init__(self): self.lock, self.k = threading.Lock(), 0
class Proxy:
    def __init__(self, inner): self.inner = inner
    def __getattr__(self, name): return getattr(self.inner, name)
class Record(ctypes.Structure):
    _fields_ = [("a", ctypes.c_int)]
SIMULATOR, PROXY = Simulator(), Proxy(1)
@functools.singledispatch
def dispatched(x): return K
@numba.njit
def compiled(): return K
def locked():
    with SIMULATOR.lock, Simulator.guard: return SIMULATOR.k
CASES = [
    locked, compiled, lambda: LIBRARY.fabs(-K), lambda: SIMULATOR.gain, lambda: dispatched(0),
    lambda: PROXY.real * K, lambda: Record(K).a,
]
""",
}


@pytest.fixture
def load(folder, monkeypatch):
    """Imports one of the files, which are forgotten after the test."""
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    monkeypatch.syspath_prepend(folder)
    yield importlib.import_module
    for name in FILES:
        sys.modules.pop(name.removesuffix(".py").removesuffix("/__init__").replace("/", "."), None)


def results_elsewhere(pickles):
    code = "import pickle, sys; sys.path.append('.')\n"
    code += "print([pickle.loads(p)() for p in pickle.load(sys.stdin.buffer)])"
    command = [sys.executable, "-P", "-c", code]
    return eval(subprocess.check_output(command, input=pickle.dumps(pickles)))


@pytest.mark.parametrize("run_imports", [False, True])
def test_modules_travel_with_their_state(load, folder, run_imports):
    model = load("model")
    model.K = model.Base.offset = load("settings").K = load("plant.units").SCALE = 7
    pickles = [dumps_and_check(f, True)[0] if run_imports else dumps(f) for f in model.CASES]
    (folder / "settings.py").write_text("K = 'edited'\n")
    assert results_elsewhere(pickles) == [7] * len(model.CASES)
    assert ((folder / "imports.log").read_text() != "x") == run_imports


def test_what_cannot_be_pickled_comes_from_an_import_and_the_rest_from_the_caller(load):
    native = load("native")
    native.K = native.SIMULATOR.k = native.Simulator.gain = 7
    assert results_elsewhere([dumps(f) for f in native.CASES]) == [7] * len(native.CASES)


def test_a_function_takes_only_the_globals_that_it_names(load):
    model = load("model")
    model.TABLE = bytes(10**6)
    assert len(dumps(model.decorated)) < 10**4


def test_a_huge_table_is_sent_to_workers_only_if_it_has_changed(load):
    table = load("table")
    lean, _ = dumps_and_check(table.last, run_imports=True, largest=10**6)
    assert len(lean) < 10**4
    assert results_elsewhere([lean]) == [1]
    table.TABLE[-1] = 7
    result = minimize(table.last, [(0, 1)], "random-search", budget=2, workers=2)
    assert (result.fun, result.success) == (7, True)


def test_loading_in_the_callers_process_leaves_its_modules_alone(load):
    model, copies = load("model"), []
    for model.K in (1, 2):
        copies.append(pickle.loads(dumps(model.computed)))
    model.K = 3
    assert [f() for f in (*copies, load("model").computed)] == [1, 2, 3]


SCRIPT = """
import importlib, settings, native
from bbobkit.solvers import minimize
settings.K = native.SIMULATOR.k = 3
def f(x):
    return importlib.import_module("SETTINGS".lower()).K + native.locked() + x[0]
print(minimize(f, [(1, 2)], "random-search", budget=4, x0=[1], workers=2).fun)
"""


def test_workers_have_the_state_of_a_module_whose_name_is_computed(load):
    output = subprocess.check_output([sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT])
    assert float(output) == 7
