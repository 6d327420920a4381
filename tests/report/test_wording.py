import pytest

from tourproof.report.wording import at_most


@pytest.mark.parametrize(
    ("bound", "text"),
    [
        (1234.569, "1,234.56"),
        (0.29, "0.29"),
        (827.3, "827.30"),
        (0.99999, "0.9999"),
        (0, "0.00"),
        (None, "-"),
    ],
)
def test_a_bound_in_a_sentence_is_never_rounded_up(bound, text):
    assert at_most(bound) == text
