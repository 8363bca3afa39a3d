"""The cache of compiled kernels, on toy kernels in a copy of the package."""

import os
import shutil
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._pairs.kernels.jit import Allowance
from tests.support import EXAMPLE, ROOT, noise, run, start

KERNELS = "_pairs/kernels"
JIT = "from rankindep_cli._pairs.kernels.jit import helper, kernel\n"
TOY = f"""{JIT}
from .helpers import raised

@kernel
def answer(x):
    return raised(x)

@kernel
def doubled(x):
    return 2 * answer(x)
"""
HELPERS = f"""{JIT}
from .constants import STEP

@helper
def raised(x):
    return x + STEP
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
# Each process stops after it has read the index and chosen its file, until all have got so far.
SAVE_TOGETHER = """
import os, pathlib, time
replace = os.replace

def replace_together(source, target):
    if target.endswith(".nbi"):
        pathlib.Path(f"{os.getpid()}.ready").touch()
        deadline = time.monotonic() + 60
        while len(list(pathlib.Path().glob("*.ready"))) < 4 and time.monotonic() < deadline:
            time.sleep(0.02)
    replace(source, target)

os.replace = replace_together
"""


class Outcome(NamedTuple):
    printed: str
    compiled: bool


class Install:
    """A copy of the package, with toy kernels in one of its folders."""

    def __init__(self, root, folder=KERNELS):
        self.root = root
        self.package = root / "rankindep_cli"
        self.toys = self.package / folder / "toys"
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "rankindep_cli", self.package, ignore=ignore)
        (self.package / "__init__.py").write_text("")  # The toys need no analysis.
        self.toys.mkdir()
        self.write("__init__.py", "")
        self.write("constants.py", "STEP = 1\n")
        self.write("helpers.py", HELPERS)
        self.write("toy.py", TOY)

    def write(self, name, source):
        (self.toys / name).write_text(source)
        os.utime(self.toys / name, (1, 1))  # As Nix does, so that no time tells of a change.

    def start(self, expression="toy.answer(10)", before="", after_import="", **variables):
        script = f"""
{before}
from {".".join(self.toys.relative_to(self.root).parts)} import toy
from rankindep_cli._runtime.resources import Progress
{after_import}
with Progress(visible=True).announcing_compilation():
    print({expression})
"""
        environment = {"HOME": str(self.root), "PYTHONDONTWRITEBYTECODE": "1"} | variables
        return subprocess.Popen(
            [sys.executable, "-c", script],
            cwd=self.root,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def call(self, *arguments, **options):
        return outcome(self.start(*arguments, **options))

    def cached(self):
        return set(self.root.rglob("*.nb[ci]"))

    def make_read_only(self):
        (self.toys / "__pycache__").touch()  # A file in the folder's place stops even root.


def outcome(process):
    printed, said = process.communicate()
    assert process.returncode == 0, said
    assert said.count("Compiling") <= 1
    return Outcome(printed.strip(), "Compiling" in said)


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


@pytest.mark.slow
def test_an_edited_kernel_is_compiled_again_and_so_are_its_callers(install):
    assert install.call("toy.doubled(10)") == Outcome("22", compiled=True)
    assert install.call("toy.doubled(10), toy.answer(10)") == Outcome("22 11", compiled=False)
    install.write("toy.py", TOY.replace("return raised(x)", "return -raised(x)"))
    assert install.call("toy.doubled(10)") == Outcome("-22", compiled=True)


@pytest.mark.slow
@pytest.mark.parametrize("folder", [KERNELS, "_laws"])
def test_an_edit_to_a_helper_or_a_constant_in_another_file_counts(tmp_path, folder):
    install = Install(tmp_path, folder)
    assert install.call() == Outcome("11", compiled=True)
    install.write("helpers.py", HELPERS.replace("x + STEP", "x - STEP"))
    assert install.call() == Outcome("9", compiled=True)
    install.write("constants.py", "STEP = 2\n")
    assert install.call() == Outcome("8", compiled=True)
    (install.package / "_report" / "unrelated.py").write_text("STEP = 3\n")
    assert install.call() == Outcome("8", compiled=False)


@pytest.mark.slow
def test_an_upgrade_may_remove_a_class_that_cached_code_took(install):
    before = f"{JIT}from collections import namedtuple\nOld = namedtuple('Old', 'x')\n"
    before += "@kernel\ndef answer(value):\n    return value.x + 1\n"
    install.write("toy.py", before)
    assert install.call("toy.answer(toy.Old(10))") == Outcome("11", compiled=True)
    assert install.call("toy.answer(toy.Old(10))") == Outcome("11", compiled=False)
    install.write("toy.py", before.replace("Old", "New").replace("+ 1", "+ 2"))
    assert install.call("toy.answer(toy.New(10))") == Outcome("12", compiled=True)


@pytest.mark.slow
def test_an_upgrade_under_a_running_process_does_not_pass_for_the_new_code(install):
    upgrade = f"open({str(install.toys / 'constants.py')!r}, 'w').write('STEP = 2')"
    assert install.call(after_import=upgrade) == Outcome("11", compiled=True)
    assert install.call() == Outcome("12", compiled=True)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files")
def test_an_upgrade_on_a_full_disk_leaves_no_old_code_in_use(install):
    install.call()
    install.write("toy.py", TOY.replace("return raised(x)", "return -raised(x)"))
    assert install.call(before=FULL_DISK) == Outcome("-11", compiled=True)
    assert install.call() == Outcome("-11", compiled=True)


@pytest.mark.slow
def test_a_read_only_install_caches_in_the_home_folder(install):
    install.make_read_only()
    assert install.call() == Outcome("11", compiled=True)
    assert install.call() == Outcome("11", compiled=False)


@pytest.mark.slow
def test_a_read_only_install_without_a_home_compiles_in_each_process(install):
    install.make_read_only()
    assert install.call(HOME=os.devnull) == Outcome("11", compiled=True)
    assert not install.cached()


@pytest.mark.slow
def test_four_first_runs_at_once_each_keep_their_own_signature(install):
    answers = {"1": "2", "0.5": "1.5", "2j": "(1+2j)", "False": "1"}
    processes = [install.start(f"toy.answer({x})", before=SAVE_TOGETHER) for x in answers]
    assert [outcome(process).printed for process in processes] == list(answers.values())
    every_call = ", ".join(f"toy.answer({x})" for x in answers)
    assert install.call(every_call) == Outcome(" ".join(answers.values()), compiled=False)


@pytest.mark.slow
def test_another_processor_shares_no_file(install):
    install.call()
    ours = {path: path.read_bytes() for path in install.cached()}
    assert install.call(NUMBA_CPU_NAME="generic") == Outcome("11", compiled=True)
    assert len(install.cached()) == 2 * len(ours)
    assert ours == {path: path.read_bytes() for path in ours}


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
def test_a_file_that_was_cut_short_is_replaced(install, suffix):
    install.call()
    [path] = install.root.rglob(f"*{suffix}")
    path.write_bytes(path.read_bytes()[:50])
    assert install.call() == Outcome("11", compiled=True)
    assert install.call() == Outcome("11", compiled=False)


def test_a_disabled_compiler_is_named():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = run("test", EXAMPLE, env=environment)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2
    assert "Unset NUMBA_DISABLE_JIT" in line
    assert run("tables", "list", env=environment).returncode == 0


@pytest.mark.slow
def test_the_notice_of_compiling_needs_no_reader(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONUNBUFFERED": ""}
    with start("test", EXAMPLE, "--method", "hcl-rho", env=environment) as process:
        process.stderr.close()
        assert "hcl-rho" in process.stdout.read()
        assert process.wait() == 0


def test_python_and_machine_code_give_the_same_report(monkeypatch):
    x = noise(90, 6)
    curves = np.hstack([x, x**2, np.sin(4 * x), -x, np.round(x)]) + 0.2 * noise(90, 30, 1)
    curves[::11, ::4] = np.nan
    results = []
    for is_covered in True, False:
        monkeypatch.setattr(Allowance, "covers", lambda *_, answer=is_covered: answer)
        results.append(ri.test(curves, null="formula", top=0))
    in_python, compiled = results
    assert len(set(compiled.pairs["shape"].to_pylist())) > 3
    assert in_python.pairs.equals(compiled.pairs) and in_python.groups == compiled.groups


def test_an_allowance_ends_at_the_first_work_that_it_cannot_cover():
    allowance = Allowance(10)
    assert [allowance.covers(work) for work in (4, 6, 1, 0)] == [True, True, False, False]
