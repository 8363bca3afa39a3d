import os

import pytest

# The tests run side by side, and idle BLAS threads would spin on each other's cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def environment(tmp_path_factory):
    """Keep the tests, and the processes they start, out of the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RANKINDEP_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("COLUMNS", "80")
        for name in ("NO_COLOR", "FORCE_COLOR", "GITHUB_ACTIONS"):
            patch.delenv(name, raising=False)
        yield


@pytest.fixture(autouse=True)
def own_cache(environment, tmp_path_factory, monkeypatch):
    """No test sees the tables that another has stored. The folder is made on first use."""
    folder = tmp_path_factory.getbasetemp() / "caches" / os.urandom(8).hex()
    monkeypatch.setenv("RANKINDEP_CACHE_DIR", str(folder))
