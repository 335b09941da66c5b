import pytest

from airtime.one_link import METRES, RADIOS, predicted_and_measured

QUICK = ("n", 40, 2, 10), ("ax", 20, 1, 30)


@pytest.mark.parametrize("case", [
    pytest.param(case, marks=[] if case in QUICK else [pytest.mark.slow], id=str(case))
    for radio in RADIOS for metres in METRES for case in [(*radio, metres)]])
def test_a_link_carries_what_is_predicted(case):
    predicted, measured = predicted_and_measured(*case)
    assert predicted == pytest.approx(measured, rel=0.2)
