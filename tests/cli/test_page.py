"""What the page of `html=` holds. `make page-check` tries it in a browser."""

import base64
import json
import re
import sys
from functools import partial
from html import unescape

import numpy as np
import pandas as pd
import pytest

import rankindep_cli as ri
from rankindep_cli._report.html import page as pages
from rankindep_cli._report.strict_json import as_json
from rankindep_cli._report.text import mutual
from tests.support import EXAMPLE, GENES, factor_data, noise, run

STUDY = EXAMPLE.with_name("study.csv")
ODD_NAME = "</script><img src=x>\"'&\x1b{{ 7 * 7 }}"
QUICK = {"method": "hcl-tau", "null": "formula"}


class Page:
    """A page's source, the text that a reader sees, and the data that its script reads."""

    def __init__(self, path):
        self.source = path.read_text(encoding="utf-8")
        body = re.sub(r"<(script|style).*?</\1>", "", self.source, flags=re.DOTALL)
        without_tags = re.sub("<.*?>", "", body, flags=re.DOTALL)
        self.text = " ".join(unescape(without_tags).split())
        embedded = re.search(r'application/json">(.*?)</script>', self.source)
        self.data = json.loads(embedded[1]) if embedded else {"rows": []}
        self.rows = [row["cells"] for row in self.data["rows"]]

    def ends(self, row):
        """The keys of the variables that a row draws, across and up."""
        return [str(variable) for variable in self.data["rows"][row]["ends"]]

    def drawn(self, row):
        """The values of those two variables."""
        encoded = [self.data["values"][end] for end in self.ends(row)]
        return np.array([np.frombuffer(base64.b64decode(text)) for text in encoded])


@pytest.fixture
def made(tmp_path):
    """Run an analysis, and return its result and its page."""

    def make(analysis, *arguments, **options):
        result = analysis(*arguments, html=tmp_path / "page.html", **options)
        return result, Page(tmp_path / "page.html")

    return make


def assert_same_points(drawn, expected):
    """The page holds the observations in a random order."""
    expected = np.array(expected, float)
    np.testing.assert_array_equal(drawn[:, np.lexsort(drawn)], expected[:, np.lexsort(expected)])


@pytest.mark.parametrize(
    "analysis",
    [
        partial(ri.test, STUDY, **QUICK),
        partial(ri.network, STUDY),
        partial(ri.compare, STUDY, by="status"),
        partial(ri.screen, "lipid2", STUDY, method="rho"),
    ],
    ids=["test", "network", "compare", "screen"],
)
def test_the_page_holds_more_than_the_result_which_stays_the_same(analysis, made):
    result, page = made(analysis, top=1)
    assert as_json(result) == as_json(analysis(top=1))
    assert not result._findings
    every_row = result.p if analysis.func is ri.screen else result.n_rejected
    assert len(page.rows) == every_row > 1
    assert "holds data values" in page.text
    assert f"rankindep {ri.__version__}" in page.text
    assert "doi:10." in page.text
    assert not re.search(r"\b(src|href)=|url\(", page.source)


def test_the_report_stays_the_same_where_many_pairs_are_equally_strong(made):
    data = (factor_data(60, 12) > 0).repeat(12, axis=1)
    result, page = made(ri.test, data, top=20, **QUICK)
    assert mutual.render(result) == mutual.render(ri.test(data, top=20, **QUICK))
    assert [row[0] for row in page.rows[:20]] == result.pairs["a"].to_pylist()


def test_a_row_draws_its_own_data_with_their_gaps_and_the_curve_upright(made):
    data = noise(200, 4)
    data[:, 0] = data[:, 2] ** 2
    data[5, 0] = np.nan
    _, page = made(ri.test, data, method="dhs-d", null="formula", missing="random")
    assert page.rows[0][:2] == ["v1", "v3"]
    assert_same_points(page.drawn(0), data.T[[2, 0]])
    assert "Missing values got random ranks" in page.text
    assert "residuals" not in page.text


def test_a_comparison_keeps_its_groups_apart(made):
    result, page = made(ri.compare, STUDY, "status")
    frame = pd.read_csv(STUDY)
    first_group = frame[frame.status == result.levels[0]]
    size = page.data["sizes"][0]
    assert_same_points(page.drawn(0)[:, :size], first_group[page.rows[0][:2]].T)
    assert f"● status: {result.levels[0]} ▲ status: {result.levels[1]}" in page.text


@pytest.mark.parametrize(("x", "first_tick"), [("day", "2020-01-01"), ("group", "a")])
def test_a_screen_names_its_dates_and_labels(x, first_tick, made):
    frame = pd.DataFrame(noise(50, 3), columns=["u", "v", "w"])
    frame["group"] = ["a", "b"] * 25
    frame["day"] = pd.date_range("2020-01-01", periods=50)
    _, page = made(ri.screen, x, frame, method="rho")
    across, _ = page.ends(0)
    assert page.data["ticks"][across][0][1] == first_tick
    for row, (name, *_) in enumerate(page.rows):
        _, up = page.ends(row)
        assert page.data["names"][up] == name
        assert sorted(page.drawn(row)[1]) == sorted(frame[name])


def test_residuals_are_called_so_and_assumptions_come_before_the_groups(made):
    result, page = made(ri.test, STUDY, given="enzyme8", method="all", null="formula")
    assert "(residuals, or means) that were tested, given enzyme8" in page.text
    parts = [result.assumptions[0], "Group 1", "Search", "Methods, for a paper"]
    places = [page.text.index(part) for part in parts]
    assert places == sorted(places)


@pytest.mark.parametrize(
    "analysis", [ri.network, partial(ri.screen, ODD_NAME, method="rho")], ids=["network", "screen"]
)
def test_names_stay_text(analysis, made):
    data = dict(zip([ODD_NAME, "<b>", "c"], factor_data(99, 9).T[[0, 1, 8]], strict=True))
    _, page = made(analysis, data)
    assert "<img" not in page.source
    assert "\x1b" not in page.source
    assert page.source.count("</script>") == 2  # The data's, and the script's own.
    assert ODD_NAME.replace("\x1b", r"\x1b") in page.text


def test_a_network_keeps_what_tells_long_names_apart(made):
    lineage = "k__Bacteria;p__Firmicutes;c__Clostridia;o__Clostridiales;g__"
    names = [lineage + genus for genus in ("Blautia", "Dorea", "Roseburia")]
    chain = noise(200, 3).cumsum(axis=1)
    _, page = made(ri.network, pd.DataFrame(chain, columns=names))
    drawn = re.findall(r'<text class="name".*?>(.*?)</text>', page.source)
    assert sorted(drawn) == ["…g__Blautia", "…g__Dorea", "…g__Roseburia"]


def test_two_tables_may_share_names_and_each_method_has_its_rows(made):
    data = factor_data(80, 4)
    methods = ["hcl-tau", "hcl-rho"]
    result, page = made(ri.test, data, against=data**3, method=methods, null="formula")
    assert {"v1 (table 1)", "v1 (table 2)"} <= set(page.data["names"].values())
    method_of_rows = [row[-1] for row in page.rows]
    assert method_of_rows[:4] == methods * 2
    for method in methods:
        assert method_of_rows.count(method) == result[method].n_rejected
        assert f"{method}: The two tables are not independent" in page.text


@pytest.mark.parametrize(
    "analysis",
    [partial(ri.test, **QUICK), ri.network, partial(ri.compare, by=[0, 1] * 30)],
    ids=["test", "network", "compare"],
)
def test_with_nothing_found_there_are_no_data(analysis, made):
    _, page = made(analysis, noise(60, 4))
    assert "does not prove" in page.text
    assert "<script" not in page.source


def test_the_methods_of_a_bootstrap_give_its_blocks_and_its_papers(made):
    _, page = made(ri.screen, "time", GENES, method="bmb1", stepdown=True, draws=199)
    assert re.search(r"from 199 bootstrap draws in blocks of \d+, with a stepdown\.", page.text)
    assert "arXiv:2503.21715" in page.text
    assert "Chatterjee (2021). J." in page.text


def test_the_methods_of_a_false_discovery_rate_give_both_sources_of_p_values(made):
    _, page = made(ri.test, EXAMPLE, control="fdr")
    assert "from 4,999 simulated draws and from one pair's law." in page.text
    assert "Hochberg (1995). J." in page.text
    assert "method=" not in page.text


def test_the_methods_name_no_draws_where_a_formula_decides(made):
    _, page = made(ri.test, EXAMPLE, **QUICK)
    assert "P-values came from a finite-sample formula." in page.text


def test_a_long_table_is_sampled_and_says_so(made):
    _, page = made(ri.screen, "v1", factor_data(20_000, 3), method="rho")
    assert page.drawn(0).shape == (2, 3000)
    assert "3,000 of the 20,000 observations" in page.text


def test_a_page_shrinks_to_its_limit_and_says_so(made, monkeypatch):
    monkeypatch.setattr(pages, "MOST_BYTES", 100_000)
    result, page = made(ri.test, factor_data(80, 120), **QUICK)
    kept = len(page.rows)
    assert 50_000 < len(page.source.encode()) <= 100_000
    assert f"strongest {kept:,} of {result.n_rejected:,}. out='FILE' writes them all" in page.text
    assert [row[1] for row in page.rows] == result.pairs["b"].to_pylist()[:kept]


def test_a_library_call_is_written_without_its_data_or_the_machines_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    monkeypatch.setenv("RANKINDEP_CACHE_DIR", str(tmp_path / "file" / "cache"))
    data = factor_data(21, 3)
    result = ri.test(data, method="hcl-tau", draws=99, within=None, exclude="v2", html="a.html")
    text = Page(tmp_path / "a.html").text
    assert str(tmp_path) in "".join(result.notes)
    assert str(tmp_path) not in text
    call = re.search(r"rankindep_cli\.test\((.*)\)$", text)[1]
    assert re.findall(r"(\w+)=", call) == ["data", "method", "draws", "html", "exclude"]
    assert call.startswith("data=<ndarray>, ")
    assert call.endswith("draws=99, html='a.html', exclude='v2'")


def test_the_command_is_written_as_typed_beside_the_other_outputs(tmp_path):
    (tmp_path / "my data.csv").write_bytes(STUDY.read_bytes())
    flags = "--format tsv --out a.csv --out-variables b.csv --plot c.png --html ./d.html"
    done = run("compare", "my data.csv", "--by", "status", *flags.split(), cwd=tmp_path)
    page = Page(tmp_path / "d.html")
    assert page.text.endswith(f"rankindep compare 'my data.csv' --by status {flags}")
    assert len(page.rows) == len(done.stdout.splitlines()) - 1
    assert len(page.rows) == len(pd.read_csv(tmp_path / "a.csv"))


@pytest.mark.parametrize(
    ("path", "reason"), [("a.csv", "End the name with .html"), ("no/a.html", "html"), (1, "path")]
)
def test_the_path_is_checked_before_the_data_are_read(path, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ri.RankindepError, match=reason) as refusal:
        ri.test("absent.csv", html=path)
    assert "absent.csv" not in str(refusal.value)


def test_the_extra_is_checked_before_the_data_are_read(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    with pytest.raises(ri.RankindepError, match="html extra"):
        ri.test("absent.csv", html=tmp_path / "a.html")


def test_adjusted_counts_are_drawn_as_the_scores_that_give_their_tau(made):
    z, shared = noise(300, 2, 1).T
    counts = np.floor(np.exp(z[:, None] + shared[:, None] * [1, 1, 0] + noise(300, 3) / 2))
    result, page = made(ri.test, counts, method="hcl-tau", given=z)
    tau = 2 / np.pi * np.arcsin(np.corrcoef(page.drawn(0))[0, 1])
    assert result.pairs["tau"][0].as_py() == pytest.approx(tau, abs=1e-5)
