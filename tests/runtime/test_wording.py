"""How numbers and lists read in messages."""

import pytest

from rankindep_cli._runtime.wording import as_list, duration, p_text, share_text


@pytest.mark.parametrize(
    ("p", "is_bound", "text"),
    [
        (0.0504, False, "0.0504"),
        (2e-4, True, "≤ 0.0002"),
        (2.54e-7, True, "≤ 2.6e-07"),
        (4e-300, False, "≤ 1e-14"),
    ],
)
def test_p_values_as_shown(p, is_bound, text):
    assert p_text(p, is_bound) == text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.1, "1 second"), (119, "119 seconds"), (120, "2 minutes"), (1e8, "3 years")],
)
def test_a_duration_has_at_least_two_of_its_unit(seconds, text):
    assert duration(seconds * 1e9) == text


@pytest.mark.parametrize(("part", "text"), [(1, "under 1%"), (999, "over 99%"), (1000, "100%")])
def test_a_share_is_not_rounded_to_none_or_all(part, text):
    assert share_text(part, 1000) == text


def test_a_list_quotes_only_the_items_that_need_it():
    assert as_list(["a b", "c,d", 'e"']) == 'a b,"c,d","e"""'
