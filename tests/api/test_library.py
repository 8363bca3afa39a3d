"""The public functions as a program meets them."""

import ast
import dataclasses
import doctest
import inspect
import pickle
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import rankindep_cli as ri
from tests.support import EXAMPLE, GENES, noise

FUNCTIONS = [name for name in ri.__all__ if inspect.isfunction(getattr(ri, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_docstring_examples(name):
    [example] = doctest.DocTestFinder().find(getattr(ri, name))
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("name", sorted({*FUNCTIONS} - {"build_table", "inspect"}))
def test_a_docstring_ends_with_each_paper_that_it_cites(name):
    text, _, papers = inspect.getdoc(getattr(ri, name)).partition("\nReferences:\n")
    years = re.findall(r"\(\d{4}\)", text)
    assert years and sorted(years) == sorted(re.findall(r"\(\d{4}\)", papers))


@pytest.mark.parametrize("convert", [lambda frame: frame, pa.table, pl.from_pandas])
def test_frames_keep_their_names_and_nothing_is_printed(convert, capfd):
    result = ri.test(convert(pd.read_csv(EXAMPLE)), method="dhs-d")
    assert result.pairs.equals(ri.test(EXAMPLE, method="dhs-d").pairs)
    assert result.pairs["a"].to_pylist() == ["v03", "v12"]
    assert capfd.readouterr() == ("", "")


def test_the_callers_array_is_left_alone():
    data = noise(50, 50).round(1)
    before = data.copy()
    ri.test(data)
    ri.corr(data)
    ri.screen(data[:, 0], data)
    assert (data == before).all() and data.flags.writeable


def test_results_are_frozen_readable_and_can_be_pickled():
    for result, shown in [
        (ri.test(EXAMPLE, method="dhs-d"), "p_value<=0.0002 (simulated)"),
        (ri.screen("time", GENES), "n_rejected=25"),
        (ri.corr(EXAMPLE, pairs=True), "coefficient='tau'"),
        (ri.build_table(100, 50), "new_draws=0"),
    ]:
        assert shown in repr(pickle.loads(pickle.dumps(result)))
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.n = 0


def test_several_methods_have_no_single_p_value():
    result = ri.test(EXAMPLE, method=["dhs-d", "hcl-tau"])
    assert result["hcl-tau"].n_rejected == 1
    with pytest.raises(ri.RankindepError, match=r"result\['dhs-d'\]"):
        _ = result.p_value


def test_a_misspelt_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="methd"):
        ri.test(EXAMPLE, methd="dhs-d")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"alpha": 2}, "alpha= must lie between 0 and 1, such as 0.05, not 2."),
        ({"alpha": None}, "alpha= must lie between 0 and 1, such as 0.05, not None."),
        ({"stronger_than": True}, "stronger_than= must lie between 0 and 1"),
        ({"draws": 0}, "draws= must be at least 1, not 0."),
        ({"threads": 5000}, "threads= must be at most 4,096, not 5000."),
        ({"seed": 1.5}, "seed= must be a whole number, not 1.5."),
        ({"control": "fdt"}, "control= must be fwer or fdr, not 'fdt'. Did you mean 'fdr'?"),
        ({"cache_dir": 1}, "cache_dir= must be a folder's path, not 1."),
        ({"plot": 1}, "plot= must be a file's path, not 1."),
        ({"out_scores": "scores.xls"}, "out_scores= takes its format from the file's ending"),
        ({"out": "nowhere/pairs.csv"}, "Give out= a place that exists"),
    ],
)
def test_a_wrong_option_is_named_by_its_keyword_before_the_data_are_read(keywords, message):
    with pytest.raises(ri.RankindepError, match=re.escape(message)):
        ri.test("no such file", **keywords)


def test_numpys_numbers_are_taken_as_pythons():
    result = ri.test(EXAMPLE, method="dhs-d", seed=np.int64(0), alpha=np.float32(0.5))
    assert (type(result.seed), type(result.alpha)) == (int, float)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_passes_on_each_of_its_arguments(name):
    """An option that is only declared would have a flag, and do nothing."""
    function = getattr(ri, name)
    nodes = ast.walk(ast.parse(inspect.getsource(function)))
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    assert set(inspect.signature(function).parameters) <= used


def test_results_show_as_tables_in_a_notebook_with_names_as_text():
    name = "<script>&\x1b"
    x = noise(1, 50)[0]
    data = {name: x, "y": x + noise(1, 50, 1)[0] / 3, "<flat>": 0 * x}
    tested = ri.test(data, method="hcl-tau", draws=99)
    for result in (
        tested,
        tested.results[0],
        ri.screen("y", data, method="tau"),
        ri.corr(data),
        ri.corr(data, pairs=True),
    ):
        page = ElementTree.fromstring(result._repr_html_())
        assert "<script>&\\x1b" in [cell.text for cell in page.iter("td")]
    page = ElementTree.fromstring(tested._repr_html_())
    assert "≤ 0.01" in [cell.text for cell in page.iter("td")]
    assert "'<flat>'" in page.find("ul/li").text
