"""Run as a script: print the settings of the process that importing and using the library changes.

What a dependency does when it is imported is its own affair, so they are all imported first.
"""

import atexit
import gc
import importlib
import json
import locale
import logging
import os
import random
import signal
import sys
import threading
import warnings
from pathlib import Path

import matplotlib
import numba
import numpy as np
import pyarrow as pa
import threadpoolctl
from numba.core import event
from numba.experimental import jitclass

DEPENDENCIES = [
    "charset_normalizer",
    "filelock",
    "jinja2",
    "joblib",
    "matplotlib.figure",
    "networkx",
    "pandas",
    "pyarrow.compute",
    "pyarrow.parquet",
    "rich.progress",
    "scipy.stats",
]


def numba_listeners():
    """Return the kinds of event that somebody listens to: each is sent, with nothing in it."""
    heard = []

    def watch(frame, action, argument):
        if action == "call" and frame.f_code.co_name == "notify":
            heard.append(type(frame.f_locals["self"]).__name__)

    sys.setprofile(watch)
    for kind in ("compile", "compiler_lock", "llvm_lock", "run_pass"):
        event.end_event(f"numba:{kind}")
    sys.setprofile(None)
    return heard


def numba_threading_layer():
    """Return the pool of threads that numba has started. Once it has, a fork may be unsafe."""
    try:
        return numba.threading_layer()
    except ValueError:
        return None


def snapshot():
    root_log = logging.getLogger()
    return {
        "atexit": atexit._ncallbacks(),
        "blas": [pool["num_threads"] for pool in threadpoolctl.threadpool_info()],
        "environment": dict(os.environ),
        "folder": Path.cwd(),
        "gc": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count(), list(gc.callbacks)),
        "import hooks": (list(sys.meta_path), list(sys.path_hooks), list(sys.path)),
        "limits": (sys.getrecursionlimit(), sys.getswitchinterval()),
        "locale": locale.setlocale(locale.LC_ALL),
        "logging": (root_log.level, list(root_log.handlers), root_log.manager.disable),
        "matplotlib": repr(matplotlib.rcParams.copy()),
        "matplotlib backend": (matplotlib.get_backend(), "matplotlib.pyplot" in sys.modules),
        "numba config": {k: v for k, v in vars(numba.config).items() if k.isupper()},
        "numba events": numba_listeners(),
        "numba threads": numba_threading_layer(),
        "numpy": (np.geterr(), np.get_printoptions()),
        "numpy random": repr(np.random.get_state()),
        "pyarrow": (pa.cpu_count(), pa.io_thread_count(), pa.default_memory_pool().backend_name),
        "random": random.getstate(),
        "signals": {number: signal.getsignal(number) for number in signal.valid_signals()},
        "streams": (sys.stdin, sys.stdout, sys.stderr),
        "sys hooks": (sys.excepthook, sys.displayhook, sys.unraisablehook, threading.excepthook),
        "threads": threading.enumerate(),
        "warnings": (list(warnings.filters), warnings.showwarning),
    }


def use_the_library(folder):
    import rankindep_cli

    values = np.random.default_rng(0).normal(size=(40, 6))
    values[:, 1] += 3 * values[:, 0]
    table = folder / "table.csv"
    np.savetxt(table, values, delimiter=",", header="a,b,c,d,e,f", comments="")
    outputs = {"plot": folder / "plot.png", "html": folder / "page.html"}
    rankindep_cli.test(table, threads=2, progress=True, out=folder / "pairs.parquet", **outputs)
    rankindep_cli.corr(values, coef="rho")
    rankindep_cli.screen(values[:, 0], values[:, 1:], draws=99)


def use_a_jitclass():
    @jitclass([("count", numba.int64)])
    class Counter:
        def __init__(self, count):
            self.count = count

        def doubled(self):
            return 2 * self.count

    return Counter(21).doubled()


class Listener(event.Listener):
    def on_start(self, started):
        pass

    def on_end(self, ended):
        pass


# For each part of the snapshot, a change that it must notice.
MEDDLING = {
    "blas": lambda: threadpoolctl.threadpool_limits(1),
    "environment": lambda: os.environ.update(MEDDLED="1"),
    "gc": gc.freeze,
    "logging": lambda: logging.basicConfig(level=logging.CRITICAL),
    "matplotlib": lambda: matplotlib.rc("font", size=7),
    "matplotlib backend": lambda: matplotlib.use("agg"),
    "numba config": lambda: setattr(numba.config, "BOUNDSCHECK", 1),
    "numba events": lambda: event.register("numba:compile", Listener()),
    "numba threads": numba.get_num_threads,
    "numpy": lambda: np.seterr(all="ignore"),
    "numpy random": np.random.random,
    "pyarrow": lambda: pa.set_cpu_count(pa.cpu_count() + 1),
    "random": random.random,
    "signals": lambda: signal.signal(signal.SIGTERM, print),
    "threads": lambda: threading.Thread(target=threading.Event().wait, daemon=True).start(),
    "warnings": lambda: warnings.filterwarnings("ignore", "meddled"),
}


def changes_by(action):
    before = snapshot()
    action()
    after = snapshot()
    return {name: repr((was, after[name])) for name, was in before.items() if was != after[name]}


def main():
    for name in DEPENDENCIES:
        importlib.import_module(name)
    matplotlib.use("svg")
    numba.njit(lambda: np.ones(1))()  # numba sets itself up at its first compilation.
    threadpoolctl.threadpool_limits(3)
    assert "rankindep_cli" not in sys.modules
    found = {
        "changed": changes_by(lambda: use_the_library(Path(sys.argv[1]))),
        "jitclass": use_a_jitclass(),
        "unnoticed": [name for name, meddle in MEDDLING.items() if name not in changes_by(meddle)],
    }
    print(json.dumps(found))


if __name__ == "__main__":
    main()
