"""The circuit simulator against ngspice: each kind of converter from zero, under a heavy load and
a light one."""
import numpy as np
import pytest

from decks import assert_agreement, read

# A light load, and any current that then rests at 0 for part of each period.
DISCONTINUOUS = {"buck": (40, ["i(L1)"]), "sepic": (100, []), "cuk": (100, []),
                 "flyback": (60, []), "forward": (40, ["i(L1)"])}


@pytest.mark.parametrize("name", [*DISCONTINUOUS, "four-switch", "interleaved", "llc",
                                  "dual-active-bridge", "buck-ringing", "flyback-ringing",
                                  "buck-strays", "rectifier"])
def test_as_drawn(name, tmp_path):
    assert_agreement(read(name), tmp_path)


@pytest.mark.parametrize("name", DISCONTINUOUS)
def test_discontinuous(name, tmp_path):
    load, currents = DISCONTINUOUS[name]
    ours = assert_agreement(read(name, load), tmp_path)
    for current in currents:
        assert np.abs(ours[current]["least"][-10:]).max() < 1e-3


@pytest.mark.parametrize("name, load", [("four-switch", 100), ("interleaved", 20), ("llc", 200),
                                        ("dual-active-bridge", 300)])
def test_light_load(name, load, tmp_path):
    assert_agreement(read(name, load), tmp_path)
