"""What the page of --html holds. `make page-check` tries it in a browser."""

import base64
import json
import re
import sys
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
ODD = "</script><img src=x>\"'&\x1b{{ 7 * 7 }}"
QUICK = {"method": "hcl-tau", "null": "formula"}


class Page:
    def __init__(self, path):
        self.source = path.read_text(encoding="utf-8")
        body = re.sub(r"<(script|style).*?</\1>", "", self.source, flags=re.DOTALL)
        self.text = " ".join(unescape(re.sub("<.*?>", "", body, flags=re.DOTALL)).split())
        found = re.search(r'application/json">(.*?)</script>', self.source)
        self.data = json.loads(found[1]) if found else {"rows": []}
        self.rows = [row["cells"] for row in self.data["rows"]]

    def drawn(self, row):
        packed = (self.data["values"][str(j)] for j in self.data["rows"][row]["ends"])
        return np.array([np.frombuffer(base64.b64decode(text)) for text in packed])


@pytest.fixture
def made(tmp_path):
    def make(analysis, *arguments, **options):
        result = analysis(*arguments, html=tmp_path / "page.html", **options)
        return result, Page(tmp_path / "page.html")

    return make


def same_points(drawn, expected):
    one, other = (each[:, np.lexsort(each)] for each in (drawn, np.array(expected, float)))
    return np.array_equal(one, other, equal_nan=True)


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        (ri.test, QUICK),
        (ri.network, {}),
        (ri.compare, {"by": "status"}),
        (ri.screen, {"x": "lipid2", "method": "rho"}),
    ],
)
def test_the_page_holds_more_than_the_result_which_stays_the_same(analysis, options, made):
    options = options | {"ys" if analysis is ri.screen else "data": STUDY}
    result, page = made(analysis, top=1, **options)
    assert as_json(result) == as_json(analysis(top=1, **options))
    assert len(page.rows) == (result.p if analysis is ri.screen else result.n_rejected) > 1
    assert not result._findings and "holds data values" in page.text
    assert f"rankindep {ri.__version__}" in page.text and "doi:10." in page.text
    assert not re.search(r"\b(src|href)=|url\(", page.source)


def test_the_report_stays_the_same_where_many_pairs_are_equally_strong(made):
    data = (factor_data(60, 12) > 0).repeat(12, axis=1)
    result, page = made(ri.test, data, top=20, **QUICK)
    assert mutual.render(result) == mutual.render(ri.test(data, top=20, **QUICK))
    assert [row[0] for row in page.rows[:20]] == result.pairs["a"].to_pylist()


def test_a_row_draws_its_own_data_with_their_gaps_and_the_curve_upright(made):
    data = noise(200, 4)
    data[:, 0], data[5, 0] = data[:, 2] ** 2, np.nan
    _, page = made(ri.test, data, method="dhs-d", null="formula")
    assert page.rows[0][:2] == ["v1", "v3"] and same_points(page.drawn(0), data.T[[2, 0]])
    assert "Missing values got random ranks" in page.text and "residuals" not in page.text


def test_a_comparison_keeps_its_groups_apart(made):
    result, page = made(ri.compare, STUDY, "status")
    frame, size = pd.read_csv(STUDY), page.data["sizes"][0]
    first = frame[frame.status == result.levels[0]]
    assert same_points(page.drawn(0)[:, :size], first[page.rows[0][:2]].T)


@pytest.mark.parametrize(("x", "tick"), [("day", "2020-01-01"), ("group", "a")])
def test_a_screen_names_its_dates_and_labels(x, tick, made):
    frame = pd.DataFrame(noise(50, 3), columns=["u", "v", "w"])
    frame = frame.assign(group=["a", "b"] * 25, day=pd.date_range("2020-01-01", periods=50))
    _, page = made(ri.screen, x, frame, method="rho")
    assert page.data["ticks"]["-1"][0][1] == tick
    for k, row in enumerate(page.rows):
        assert page.data["names"][str(page.data["rows"][k]["ends"][1])] == row[0]
        assert sorted(page.drawn(k)[1]) == sorted(frame[row[0]])


def test_residuals_are_called_so_and_cautions_come_before_the_groups(made):
    result, page = made(ri.test, STUDY, given="enzyme8", **QUICK)
    assert "(residuals, or means) that were tested, given enzyme8" in page.text
    places = map(page.text.index, (result.cautions[0], "Group 1", "Search", "Methods, for a paper"))
    assert (np.diff(list(places)) > 0).all()


def test_names_stay_text(made):
    data = dict(zip([ODD, "<b>", "c"], factor_data(99, 9).T[[0, 1, 8]], strict=True))
    for _, page in made(ri.network, data), made(ri.screen, ODD, data, method="rho"):
        assert "<img" not in page.source and "\x1b" not in page.source
        assert page.source.count("</script>") == 2 and ODD.replace("\x1b", r"\x1b") in page.text


def test_two_tables_may_share_names_and_each_method_has_its_rows(made):
    data = factor_data(80, 4)
    methods = ["hcl-tau", "hcl-rho"]
    result, page = made(ri.test, data, against=data**3, method=methods, null="formula")
    assert {"v1 (table 1)", "v1 (table 2)"} <= {*page.data["names"].values()}
    for method in methods:
        assert sum(row[-1] == method for row in page.rows) == result[method].n_rejected > 0
        assert f"{method}: The two tables are not independent" in page.text


def test_with_nothing_found_there_are_no_data(made):
    data = noise(60, 4)
    for analysis, options in (ri.test, QUICK), (ri.network, {}), (ri.compare, {"by": [0, 1] * 30}):
        _, page = made(analysis, data, **options)
        assert "does not prove" in page.text and "<script" not in page.source


def test_the_methods_say_how_the_p_values_were_found(made):
    _, page = made(ri.screen, "time", GENES, stepdown=True, draws=199)
    assert re.search(r"from 199 bootstrap draws in blocks of \d+, with a stepdown\.", page.text)
    assert "arXiv:2503.21715" in page.text and "Chatterjee (2021). J." in page.text
    _, page = made(ri.test, EXAMPLE, control="fdr")
    assert "from 4,999 simulated draws and from one pair's law." in page.text
    assert "Hochberg (1995). J." in page.text and "method=" not in page.text


def test_a_long_table_is_sampled_and_says_so(made):
    _, page = made(ri.screen, "v1", factor_data(20_000, 3), method="rho")
    assert page.drawn(0).shape == (2, 3000) and "3,000 of the 20,000 observations" in page.text


def test_a_page_shrinks_to_its_limit_and_says_so(made, monkeypatch):
    monkeypatch.setattr(pages, "MOST_BYTES", 100_000)
    result, page = made(ri.test, factor_data(80, 120), **QUICK)
    assert 50_000 < len(page.source.encode()) <= 100_000
    assert f"only the strongest {len(page.rows):,} of {result.n_rejected:,}" in page.text
    assert [row[1] for row in page.rows] == result.pairs["b"].to_pylist()[: len(page.rows)]


def test_a_library_call_is_written_without_its_data_or_the_machines_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    monkeypatch.setenv("RANKINDEP_CACHE_DIR", str(tmp_path / "file" / "cache"))
    data = factor_data(21, 3)
    result = ri.test(data, method="hcl-tau", draws=99, within=None, exclude="v2", html="a.html")
    text = Page(tmp_path / "a.html").text
    assert str(tmp_path) in "".join(result.notes) and str(tmp_path) not in text
    assert text.endswith(
        "rankindep_cli.test(data=<ndarray>, method=('hcl-tau',), draws=99, html='a.html', "
        "exclude='v2')"
    )


def test_the_command_is_written_as_typed_beside_the_other_outputs(tmp_path):
    (tmp_path / "my data.csv").write_bytes(STUDY.read_bytes())
    flags = "--format tsv --out a.csv --out-variables b.csv --plot c.png --html ./d.html"
    done = run("compare", "my data.csv", "--by", "status", *flags.split(), cwd=tmp_path)
    page = Page(tmp_path / "d.html")
    assert page.text.endswith(f"rankindep compare 'my data.csv' --by status {flags}")
    assert len(page.rows) == done.stdout.count("\n") - 1 == len(pd.read_csv(tmp_path / "a.csv"))


def test_the_path_and_the_extra_are_checked_before_the_data_are_read(tmp_path, monkeypatch):
    for path, reason in ("a.csv", "End the name with .html"), ("no/a.html", "--html"), (1, "path"):
        with pytest.raises(ri.RankindepError, match=reason):
            ri.test("no such file", html=tmp_path / path if isinstance(path, str) else path)
    monkeypatch.setitem(sys.modules, "jinja2", None)
    with pytest.raises(ri.RankindepError, match="html extra"):
        ri.test("no such file", html=tmp_path / "a.html")
