import numpy as np
import pytest

from epilib.derive import CheckError, agree, simulated

COINS = np.arange(10_000) % 2  # mean 0.5, standard error 0.005


def test_a_simulation_passes_within_four_standard_errors():
    claim = simulated(COINS, 0.519, name="p")
    assert (claim.how, claim.latex) == ("simulated", r"p \approx 0.5190")
    assert "0.5000, standard error 0.0050" in claim.verdict
    with pytest.raises(CheckError, match="false claim"):
        simulated(COINS, 0.521, name="p")
    with pytest.raises(ValueError, match="at least 20 draws; got 19"):
        simulated(COINS[:19], 0.5, name="p")


def test_a_simulation_too_noisy_to_fail_is_undecided():
    with pytest.raises(CheckError, match="Simulate more"):
        simulated(COINS[:30], 0.5, name="p")
    with pytest.raises(ValueError, match="max_se"):
        simulated(COINS - 0.5, 0, name="p")


def test_agree_applies_its_tolerance_to_every_entry():
    assert agree([1, 2 + 1e-9], [1, 2], name="x").how == "agrees"
    with pytest.raises(CheckError, match="position 1"):
        agree([1, 2 + 1e-7], [1, 2], name="x")
    with pytest.raises(ValueError, match="must be a number"):
        agree(np.nan, np.nan, name="x")
