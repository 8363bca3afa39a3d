"""Jobs on threads: their order, what they see, and what they leave behind."""

import threading
import warnings
from itertools import count

import pytest

from rankindep_cli._runtime.option_names import on_command_line, option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.silence import ignoring_warnings
from rankindep_cli._runtime.threads import _blas


@pytest.fixture
def blas():
    """Yield the BLAS libraries, which the user has set to three threads."""
    if not _blas().info():
        pytest.skip("this BLAS has no setting for its threads")
    with _blas().limit(limits=3):
        yield _blas()


def threads_of(blas):
    return {library["num_threads"] for library in blas.info()}


def test_results_come_in_order_and_few_items_are_taken_ahead():
    items = count()
    results = Resources(threads=3).map(str, items)
    assert [next(results) for _ in range(20)] == [str(k) for k in range(20)]
    results.close()
    assert next(items) < 30


def test_a_job_names_an_option_as_its_caller_would():
    resources = Resources(threads=2)
    with on_command_line():
        assert list(resources.map(option, ["seed", "top"])) == ["--seed", "--top"]
    assert list(resources.map(option, ["seed"])) == ["seed="]


def test_overlapping_calls_give_blas_its_threads_back(blas):
    first = Resources(threads=2).map(str, range(3))
    second = Resources(threads=2).map(str, range(3))
    next(first)
    next(second)
    list(first)
    assert threads_of(blas) == {1}
    list(second)
    assert threads_of(blas) == {3}


def test_a_job_that_fails_gives_blas_its_threads_back(blas):
    with pytest.raises(ValueError, match="many"):
        list(Resources(threads=2).map(int, ["1", "many"]))
    assert threads_of(blas) == {3}


def test_overlapping_silences_leave_the_users_warning_filters_as_they_were():
    """Unless it has to wait, the second thread enters after the first and leaves after it too."""
    before = list(warnings.filters)
    second_is_in = threading.Event()
    first_is_out = threading.Event()

    def second():
        with ignoring_warnings():
            second_is_in.set()
            first_is_out.wait()

    thread = threading.Thread(target=second)
    with ignoring_warnings():
        thread.start()
        second_is_in.wait(timeout=0.1)
    first_is_out.set()
    thread.join()
    assert warnings.filters == before
