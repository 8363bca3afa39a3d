import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import rankindep_cli as ri
from benchmarks import shipped
from rankindep_cli._laws import store
from rankindep_cli._laws.tails import lookup
from rankindep_cli._nulls import tables
from rankindep_cli._nulls.draws import Experiment, FreeRanks
from rankindep_cli._pairs import compute
from rankindep_cli._pairs.coefficients import COEFFICIENTS
from tests.support import REFERENCE, noise


def build(folder, **options):
    return ri.build_table(**{"n": 20, "p": 9, "draws": 300, "out": folder} | options)


def assert_same(a, b):
    assert pq.read_table(a).equals(pq.read_table(b), check_metadata=True)


@pytest.fixture
def drawn(monkeypatch):
    """The coefficient and number of every draw that is simulated."""
    seen, draw = [], Experiment.draw

    def recording(self, draws):
        seen.extend((name, k) for name in self.null.scan.measures for k in draws)
        return draw(self, draws)

    monkeypatch.setattr(Experiment, "draw", recording)
    return seen


@pytest.mark.parametrize(("n", "p"), [(20, 9), (20, 300), (300, 9)])
def test_a_table_is_identical_on_one_and_two_threads(n, p, tmp_path):
    one, two = (build(tmp_path / str(k), n=n, p=p, draws=120, threads=k) for k in (1, 2))
    assert one.path.read_bytes() == two.path.read_bytes()


def test_a_table_is_plain_parquet(tmp_path):
    path = build(tmp_path, method="hcl-tau", seed=7).path
    frame = pd.read_parquet(path)
    assert frame.shape == (300, 3)
    assert list(frame) == ["max_abs_tau", "sum_tau", "sumsq_tau"]
    metadata = pq.read_metadata(path).metadata
    expected = {b"format_version": b"1", b"n": b"20", b"p": b"9", b"seed": b"7", b"draws": b"300"}
    assert expected.items() <= metadata.items()


def test_more_draws_and_more_methods_compute_only_what_is_new(tmp_path, drawn):
    build(tmp_path / "a", method="hcl-tau", draws=200)
    build(tmp_path / "a", method="dhs-d", draws=50)
    drawn.clear()
    grown = build(tmp_path / "a", method=["hcl-tau", "dhs-d"])
    assert sorted(drawn) == [("d", k) for k in range(50, 300)] + [
        ("tau", k) for k in range(200, 300)
    ]
    assert_same(grown.path, build(tmp_path / "b", method=["hcl-tau", "dhs-d"]).path)
    drawn.clear()
    assert build(tmp_path / "a", method="mao-tau", draws=100).new_draws == 0
    assert (
        ri.test(noise(20, 9), method="dhs-d", draws=250, cache_dir=tmp_path / "a").results[0].draws
        == 250
    )
    assert not drawn


@pytest.mark.parametrize("method", ["hcl-tau", "hcl-rho"])
def test_kendall_or_spearman_alone_pays_for_no_other_kernel(method, tmp_path, monkeypatch):
    for other in ("joint", "tree", "xi", "products" if method == "hcl-tau" else "kendall"):
        monkeypatch.setattr(f"{compute.__name__}.{other}", None)
    assert build(tmp_path, n=200, p=60, draws=20, method=method).new_draws == 20


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content)


def change_a_value(path):
    table = pq.read_table(path)
    pq.write_table(table.set_column(0, table.field(0), [np.zeros(len(table))]), path)


DAMAGE = {
    "empty": lambda path: path.write_bytes(b""),
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:2000]),
    "text": lambda path: path.write_text("a,b\n1,2\n"),
    "one bit": flip_a_bit,
    "edited": change_a_value,
    "foreign": lambda path: pd.DataFrame({"max_abs_tau": [0.0] * 300}).to_parquet(path),
    "another size": lambda path: shutil.copy(build(path.parent, p=8).path, path),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_table_is_reported_set_aside_and_rebuilt(damage, tmp_path):
    options = {"method": "hcl-tau", "draws": 300, "cache_dir": tmp_path}
    sound = ri.test(noise(20, 9), **options)
    path = tmp_path / "table-n20-p9-seed0.parquet"
    original = path.read_bytes()
    DAMAGE[damage](path)
    damaged = path.read_bytes()
    again = ri.test(noise(20, 9), **options)
    assert again.p_value == sound.p_value
    assert sum("damaged" in note for note in again.notes) == 1
    assert path.read_bytes() == original
    assert path.with_suffix(".parquet.damaged").read_bytes() == damaged


def test_a_table_of_a_newer_format_is_left_alone(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(store, "FORMAT_VERSION", store.FORMAT_VERSION + 1)
        path = build(tmp_path).path
    content = path.read_bytes()
    result = ri.test(noise(20, 9), method="hcl-tau", draws=300, cache_dir=tmp_path)
    assert result.p_value == ri.test(noise(20, 9), method="hcl-tau", draws=300).p_value
    assert any("newer rankindep" in note for note in result.notes)
    with pytest.raises(ri.RankindepError, match="newer rankindep"):
        build(tmp_path)
    assert path.read_bytes() == content


def test_a_cache_that_cannot_be_written_stops_only_build_table(tmp_path):
    (tmp_path / "file").touch()
    result = ri.test(noise(20, 9), method="hcl-tau", cache_dir=tmp_path / "file" / "cache")
    assert result.p_source == "simulated"
    assert any("Could not write to the cache" in note for note in result.notes)
    with pytest.raises(ri.RankindepError, match="Cannot write in the folder"):
        build(tmp_path / "file" / "cache")


def test_files_stored_in_format_1_open_whole_and_extend(tmp_path, drawn):
    """The files in reference/format-1 stand for what users hold. Never write them again."""
    shutil.copytree(REFERENCE / "format-1", tmp_path, dirs_exist_ok=True)
    for path in tmp_path.glob("*.parquet"):
        plain = pd.read_parquet(path)
        columns = store.read(path)[1]
        assert list(columns) == list(plain)
        for name, values in columns.items():
            np.testing.assert_array_equal(values, plain[name].dropna())
    options = {
        "n": 12,
        "p": 4,
        "draws": 30,
        "method": ["all", "ld-t-rho-hat", "ld-t-tau-star", "ld-t-d"],
    }
    extended = build(tmp_path, **options)
    assert min(k for _, k in drawn) == 10
    assert_same(extended.path, build(tmp_path / "fresh", **options).path)


@pytest.mark.parametrize("n", shipped.NS)
def test_the_shipped_tables_begin_as_they_would_be_rebuilt(n):
    columns = {column for name in tables.ONE_PASS for column in tables.stored_columns(name)}
    for p in shipped.PS:
        expected = Experiment(FreeRanks.of(n, p, tables.ONE_PASS), 0).draw(range(3))
        table = store.read(store.SHIPPED / store.file_name(tables.identity(n, p, 0)))[1]
        assert {column: len(draws) for column, draws in table.items()} == dict.fromkeys(
            columns, 4999
        )
        for column, draws in table.items():
            np.testing.assert_array_equal(draws[:3], expected[column])


def test_the_shipped_files_are_sound_and_fit_in_twelve_megabytes():
    paths = list(store.SHIPPED.glob("*.parquet"))
    kinds = [store.read(path)[0]["kind"] for path in paths]
    least = [kind.least_n for kind in COEFFICIENTS.values() if not kind.counted_to]
    tails = sum(n >= each for each in least for n in lookup.SHIPPED_NS)
    assert (kinds.count("table"), kinds.count("tail")) == (15, tails)
    assert sum(path.stat().st_size for path in paths) < 12_000_000


def test_a_table_with_only_the_sum_of_tau_star_serves_omnibus_and_can_be_completed(tmp_path, drawn):
    first = build(tmp_path, method="omnibus")
    assert "omnibus" in first.methods and "dhs-tau-star" not in first.methods
    drawn.clear()
    build(tmp_path, method="dhs-tau-star", draws=100)
    assert sorted(drawn) == [("tau-star", k) for k in range(100)]
    assert build(tmp_path, method="omnibus").new_draws == 0
    grown = store.read(build(tmp_path, method="dhs-tau-star").path)[1]
    for column, draws in store.read(build(tmp_path / "b", method="dhs-tau-star").path)[1].items():
        np.testing.assert_allclose(grown[column], draws, rtol=0, atol=1e-14)
