"""`average`: one row for each subject."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankindep_cli as ri
from benchmarks.untidy.studies import trial, visits
from tests.support import noise, output_of

QUICK = {"method": "hcl-rho", "null": "formula", "threads": 1}


def study(model, n=40, p=12):
    return model(np.random.default_rng(0), noise(n, p))[0]


def test_the_means_are_of_ranks_with_gaps_and_crossed_names():
    frame = study(visits(4, 4, 0.5), p=4).sort_values("subject", ignore_index=True)
    frame["tissue"] = ["gut", "skin"] * 80
    frame.loc[::7, "v1"] = np.nan
    means = frame.set_index(["subject", "tissue"]).rank().groupby(level=[0, 1]).mean()
    result = ri.corr(frame, coef="rho", average="subject,tissue")
    assert result.n == 80
    np.testing.assert_allclose(result.values, means.corr("spearman"), atol=1e-6)


def test_a_true_effect_of_the_arm_is_no_cause_for_a_caution():
    frame = study(trial(3, 3, 0))
    frame.iloc[:, 1:13] += 2.0 * (frame[["x"]] == "drug").to_numpy()
    assert ri.screen("x", frame, exclude="subject").cautions == ()


def test_the_smaller_spread_of_a_mean_of_many_rows_is_no_finding():
    sizes = np.tile([1, 30], 200)
    subject = np.repeat(np.arange(400), sizes)
    data = noise(len(subject), 4)
    means = pd.DataFrame(data).groupby(subject).mean().to_numpy()
    assert ri.test(means, null="formula").reject
    assert not ri.test(data, average=subject, null="formula").reject


def test_residuals_are_not_shown_as_medians(tmp_path):
    study(trial(2, 30, 0.5)).to_csv(file := tmp_path / "visits.csv", index=False)
    report = output_of("screen", "--ys", file, "--x", "x", "--average", "subject")
    assert "in the means by subject" in " ".join(report.split()) and "Medians" not in report


def test_a_change_of_scale_changes_nothing():
    frame = study(trial(2, 30, 0.5))
    frame.iloc[:, 1] += 2.0 * (frame["x"] == "drug")
    stretched = frame.copy()
    stretched.iloc[:, 1:13] = np.exp(5 * frame.iloc[:, 1:13])
    one, other = (ri.screen("x", each, average="subject", draws=199) for each in (frame, stretched))
    assert one.n_rejected == 1 and one.variables.equals(other.variables)


def test_a_screen_is_the_weighted_regression_of_the_mean_ranks():
    frame = study(trial(1, 30, 0.2), n=150, p=3)
    frame["v1"] += 0.45 * (frame["x"] == "drug")
    ranks = frame["v1"].rank().groupby(frame["subject"])
    means, sizes, x = ranks.mean(), ranks.size(), frame.groupby("subject")["x"].first() == "placebo"
    within = (ranks.var() * (sizes - 1)).sum() / (sizes - 1).sum()
    weights = 1 / (means.var() - (within / sizes).mean() + within / sizes)
    covariances = np.cov(means, x, aweights=weights)
    r = covariances[0, 1] / np.sqrt(covariances[0, 0] * covariances[1, 1])
    found = ri.screen("x", frame, average="subject", control="fdr").variables.to_pylist()[0]
    assert (found["name"], found["value"]) == ("v1", pytest.approx(r, abs=1e-6))
    assert stats.norm.isf(found["p_unadjusted"] / 2) == pytest.approx(
        -np.arctanh(r) * 147**0.5, abs=0.2
    )


def test_what_varies_within_a_subject_is_averaged_or_splits_it():
    frame = study(visits(2, 2, 0.5)).sort_values("subject", ignore_index=True)
    frame = frame.assign(dose=noise(80, 1, 4), visit=["first", "second"] * 40)
    result = ri.test(frame, average="subject", given="dose,visit", **QUICK)
    assert any(
        "'dose' varies within 40" in note and "averaged too" in note for note in result.notes
    )
    assert result.n == 40
    by_visit = ri.screen("visit", frame, average="subject", draws=99)
    assert (by_visit.n, by_visit.within) == (80, ("subject",))
    assert ri.screen("dose", frame, average="subject", within="visit", draws=99).n == 80


def test_an_age_that_passes_a_birthday_is_still_the_subjects_own():
    frame = study(visits(4, 4, 0.5)).sort_values("subject", ignore_index=True)
    frame["age"] = 20 + np.arange(160) // 4 + np.arange(160) % 4 // 3
    assert ri.screen("age", frame, average="subject", draws=99).n == 40


def test_a_drug_taken_at_some_visits_makes_no_link():
    frame = study(visits(6, 6, 0.1), n=150, p=4)
    takes = noise(900, 1, 5)[:, 0] > 0
    frame.iloc[:, 1:] += 3.0 * takes[:, None]
    frame["drug"] = np.where(takes, "yes", "no")
    assert ri.test(frame, average="subject", **QUICK).n_rejected == 6
    assert ri.test(frame, average="subject", given="drug", **QUICK).n_rejected == 0


def test_rows_without_a_subject_are_counted_or_refused():
    subject = np.r_[np.arange(58) // 2, np.nan, np.nan]
    result = ri.test(noise(60, 3), average=subject, **QUICK)
    assert result.n == 29 and any("Dropped 2 rows without one" in note for note in result.notes)
    with pytest.raises(ri.RankindepError, match="missing in 2 rows"):
        ri.test(noise(60, 3), average=subject, missing="error")
