"""The cache of compiled kernels, on toy kernels in a copy of the package."""

import os
import shutil
import subprocess
import sys
import time

import pytest

from tests.support import EXAMPLE, ROOT, run, start

JIT = "from rankindep_cli._pairs.kernels.jit import helper, kernel\n"
TOYS = {
    "constants.py": "STEP = 1\n",
    "helpers.py": f"{JIT}from . import constants\n@helper\ndef up(x): return x + constants.STEP\n",
    "unrelated.py": f"{JIT}@kernel\ndef same(x): return x\n",
    "toy.py": f"""{JIT}
from rankindep_cli._pairs.kernels.toys.helpers import up

@kernel
def answer(x): return up(x)

def times(factor):
    @kernel
    def multiply(x): return factor * x
    return multiply
""",
}
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"


class Install:
    def __init__(self, root):
        self.root, self.kernels = root, root / "rankindep_cli" / "_pairs" / "kernels"
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "rankindep_cli", root / "rankindep_cli", ignore=ignore)
        (self.kernels / "toys").mkdir()
        for name, source in {"__init__.py": "", **TOYS}.items():
            self.write(name, source)

    def write(self, name, source):
        (self.kernels / "toys" / name).write_text(source)
        os.utime(self.kernels / "toys" / name, (1, 1))  # As Nix does.

    def call(self, expression="toy.answer(10)", before="", after_import="", **variables):
        """Return what a new process gets, and whether it had to compile."""
        script = f"""
{before}
from rankindep_cli._pairs.kernels.toys import toy, unrelated
from rankindep_cli._runtime.resources import Progress
{after_import}
with Progress(visible=True).announcing_compilation():
    print({expression})
"""
        environment = {"HOME": str(self.root), "PYTHONDONTWRITEBYTECODE": "1"} | variables
        done = subprocess.run(
            [sys.executable, "-c", script],
            cwd=self.root,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), "Compiling" in done.stderr

    def cached(self):
        return set(self.root.rglob("*.nbc"))


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


@pytest.mark.slow
def test_only_a_change_in_what_a_kernel_imports_compiles_it_again(install):
    assert install.call() == ("11", True)
    install.write("unrelated.py", TOYS["unrelated.py"] + "# Changed.\n")
    assert install.call() == ("11", False)
    install.write("constants.py", "STEP = 2\n")
    assert install.call() == ("12", True)


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files")
@pytest.mark.slow
def test_an_upgrade_on_a_full_disk_leaves_no_old_code_in_use(install):
    install.call()
    install.write("toy.py", TOYS["toy.py"].replace("up(x)", "-up(x)"))
    assert install.call(before=FULL_DISK) == ("-11", True)
    assert install.call() == ("-11", True)


def test_an_upgrade_under_a_running_process_does_not_pass_for_the_new_code(install):
    upgrade = f"open({str(install.kernels / 'toys' / 'constants.py')!r}, 'w').write('STEP = 2')"
    assert install.call(after_import=upgrade) == ("11", True)
    assert install.call() == ("12", True)


@pytest.mark.slow
def test_code_for_another_processor_is_not_run_even_under_this_ones_name(install):
    install.call()
    [ours] = install.cached()
    assert install.call(NUMBA_CPU_NAME="generic") == ("11", True)
    [theirs] = install.cached() - {ours}
    theirs.replace(ours)
    assert install.call() == ("11", True)


def test_cached_code_makes_arrays_and_serves_code_that_is_compiled_later(install):
    source = f"""{JIT}import numpy as np
@kernel
def ramp(n): return np.cumsum(np.ones(n))

@kernel
def total(n): return ramp(n).sum()
"""
    install.write("toy.py", source)
    assert install.call("toy.ramp(3)") == ("[1. 2. 3.]", True)
    assert install.call("toy.ramp(3)") == ("[1. 2. 3.]", False)
    assert install.call("toy.ramp(3), toy.total(3)") == ("[1. 2. 3.] 6.0", True)
    assert install.call("toy.total(3), toy.ramp(3)") == ("6.0 [1. 2. 3.]", False)


def test_cached_code_raises_its_own_error(install):
    body = """if n < 0: raise ValueError('not "so" \\\\ low', n)"""
    install.write("toy.py", f"{JIT}@kernel\ndef check(n):\n    {body}\n")
    caught = "try: toy.check(-1)\nexcept ValueError as error: print(error.args[1])"
    script = f"exec({caught!r}) or ''"
    assert [install.call(script), install.call(script)] == [("-1", True), ("-1", False)]


def test_cached_code_gets_the_symbols_that_only_numbas_compiler_provides(install):
    install.write("toy.py", f"{JIT}@kernel\ndef hashed(n): return hash('a' * n)\n")
    calls = [install.call("toy.hashed(2) == hash('aa')") for _ in range(2)]
    assert calls == [("True", True), ("True", False)]


@pytest.mark.parametrize(
    "statement",
    [
        "import rankindep_cli._pairs.kernels.toys.constants as c",
        "from . import (\n    unrelated,  # (Unused.)\n    constants as c,\n)",
        "from ..toys.constants import STEP",
        "def first():\n\n    pass\n\nif first:\n    from .constants import STEP",
    ],
)
def test_each_way_of_importing_counts_in_the_digest(install, statement):
    install.write("toy.py", statement + "\n")
    digest = {"expression": "source_digest(toy.__name__)"}
    digest["before"] = "from rankindep_cli._runtime.sources import source_digest"
    first = install.call(**digest)
    install.write("constants.py", "STEP = 2\n")
    assert install.call(**digest) != first


def test_each_signature_and_each_closure_has_its_own_code(install):
    calls = "toy.answer(1), toy.answer(0.5), toy.times(2)(5), toy.times(3)(5)"
    assert install.call(calls) == ("2 1.5 10 15", True)
    assert install.call(calls) == ("2 1.5 10 15", False)


def test_code_that_has_long_gone_unused_is_cleared_out(install):
    install.call()
    [used] = install.cached()
    unused, other = used.with_name("toy.gone-0.nbc"), used.with_name("jit.cpython-311.pyc")
    for path in (used, unused, other):
        path.touch()
        os.utime(path, (time.time() - 40 * 86_400,) * 2)
    install.call("toy.answer(10), unrelated.same(1)")
    assert [path.exists() for path in (used, unused, other)] == [True, False, True]


def test_an_install_that_cannot_be_written_caches_in_the_home_folder(install):
    (install.kernels / "__pycache__").touch()  # A file in the folder's place stops even root.
    assert [install.call(), install.call()] == [("11", True), ("11", False)]


@pytest.mark.parametrize(
    "change",
    [
        "from numba.core import caching, ccallback; del caching.NullCache",
        "from numba.core.compiler import CompileResult as C; del C._reduce, C._rebuild",
    ],
)
def test_a_numba_with_other_internals_only_costs_the_cache(install, change):
    assert install.call(before=change) == ("11", True)
    assert not install.cached()


def test_a_disabled_compiler_is_named():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = run("test", EXAMPLE, env=environment)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2 and "Unset NUMBA_DISABLE_JIT" in line
    assert run("tables", "list", env=environment).returncode == 0


@pytest.mark.slow
def test_the_notice_of_compiling_needs_no_reader(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONUNBUFFERED": ""}
    with start("test", EXAMPLE, "--method", "hcl-rho", env=environment) as process:
        process.stderr.close()
        assert "hcl-rho" in process.stdout.read() and process.wait() == 0
