"""`average`: one row for each subject."""

import numpy as np
import pandas as pd
import pytest

import rankindep_cli as ri
from benchmarks.untidy.studies import batches, trial, visits
from tests.support import noise, output_of

QUICK = {"method": "hcl-rho", "null": "formula", "threads": 1}


def study(model, n=40, p=12):
    return model(np.random.default_rng(0), noise(n, p))[0]


def test_the_means_are_those_of_pandas_with_gaps_and_crossed_names():
    frame = study(visits(4, 4, 0.5), p=4).sort_values("subject", ignore_index=True)
    frame["tissue"] = ["gut", "skin"] * 80
    frame.loc[::7, "v1"] = np.nan
    means = frame.groupby(["subject", "tissue"]).mean()
    result = ri.corr(frame, coef="rho", average="subject,tissue")
    assert result.n == 80
    np.testing.assert_allclose(result.values, means.corr("spearman"), atol=1e-6)


def test_a_screen_of_the_subjects_arm_warns_and_the_advice_helps():
    frame = study(trial(2, 30, 0.5), p=50)
    before = ri.screen("x", frame, exclude="subject")
    assert before.n_rejected > 5 and "add average='subject'" in before.cautions[0]
    after = ri.screen("x", frame, average="subject")
    assert (after.n, after.n_rejected, after.average, after.cautions) == (40, 0, ("subject",), ())


def test_a_true_effect_of_the_arm_is_no_cause_for_a_caution():
    frame = study(trial(3, 3, 0))
    frame.iloc[:, 1:13] += 2.0 * (frame[["x"]] == "drug").to_numpy()
    assert ri.screen("x", frame, exclude="subject").cautions == ()


@pytest.mark.parametrize("as_text", [False, True])
def test_ids_count_whether_they_are_numbers_or_text(as_text):
    frame = study(visits(6, 6, 0.6))
    frame["subject"] = frame["subject"].map("s{}".format if as_text else int)
    [caution] = ri.test(frame, exclude="subject", **QUICK).cautions
    assert "within='subject'" in caution and "average='subject'" in caution


def test_stacked_batches_are_not_called_a_series():
    [caution] = ri.test(study(batches(3, 0.8), 90), **QUICK).cautions
    assert "within='batch'" in caution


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


def test_what_varies_within_a_subject_is_averaged_or_refused():
    frame = study(visits(2, 2, 0.5)).sort_values("subject", ignore_index=True)
    frame = frame.assign(age=noise(80, 1, 4), visit=["first", "second"] * 40)
    notes = ri.test(frame, average="subject", given="age", **QUICK).notes
    assert any("'age' varies within 40" in note and "averaged too" in note for note in notes)
    for options in {"x": "visit"}, {"x": "age", "within": "visit"}:
        with pytest.raises(ri.RankindepError, match=r"average=\['subject', 'visit'\]"):
            ri.screen(ys=frame, average="subject", **options)
    assert ri.screen("visit", frame, average="subject,visit", within="subject").n == 80


def test_rows_without_a_subject_are_counted_or_refused():
    subject = np.r_[np.arange(58) // 2, np.nan, np.nan]
    result = ri.test(noise(60, 3), average=subject, **QUICK)
    assert result.n == 29 and any("Dropped 2 rows without one" in note for note in result.notes)
    with pytest.raises(ri.RankindepError, match="missing in 2 rows"):
        ri.test(noise(60, 3), average=subject, missing="error")
