from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lmd_pg.results.numbering import LARGEST_NUMBER, number_route


@pytest.mark.parametrize(
    ("present", "expected"),
    [
        ([0, 0, 0], [10, 20, 30]),
        ([0, 10, 0, 20, 0], [5, 10, 15, 20, 30]),
        ([10, 0, 0, 0, 30], [10, 15, 20, 25, 30]),
        ([0, 1, 20, 30], [6, 13, 20, 30]),
        ([LARGEST_NUMBER, 0], [10, 20]),
    ],
)
def test_new_numbers_fit_between_the_kept_ones(present, expected):
    assert number_route(present, gap=10) == expected


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.integers(0, 12), max_size=7))
def test_numbers_rise_and_no_choice_keeps_more(present):
    numbers = number_route(present, gap=3)
    assert len(numbers) == len(present)
    assert all(a < b for a, b in pairwise([0, *numbers]))
    kept = sum(old == new for old, new in zip(present, numbers, strict=True))
    for choice in combinations(enumerate(present, start=1), kept + 1):
        assert any(b - a < j - i for (i, a), (j, b) in pairwise([(0, 0), *choice]))
