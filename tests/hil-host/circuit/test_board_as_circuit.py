"""What lets scenarios that were written for the built-in plant run on a circuit."""
import numpy as np
import pytest
from pytest import approx

from harness import ROOT, hil, run, write_yaml
from on_circuit import BUCK, buck, event, refusal, run_buck

BOARDS = ROOT / "configs/boards"
ONE_SWITCH = {"plant.pwm": {"main": {"switch": "S1"}}}
DIODE_BUCK = BUCK.replace("S2 sw 0 g2 0 fet\n", "")


@pytest.mark.parametrize("key, own, value", [
    ("inductance", "L1.inductance", 1e-4), ("inductor_resistance", "L1.resistance", 0.2),
    ("capacitance", "C1.capacitance", 1e-4), ("capacitor_resistance", "C1.resistance", 0.2),
    ("switch_resistance", "S1.resistance", 0.2), ("diode_drop", "D2.drop", 0.9)])
def test_a_built_in_key_is_that_of_the_part_that_it_means(tmp_path, key, own, value):
    def stored(name):
        content = {**ONE_SWITCH, name: value, "events": [event("1 ms", {name: value})]}
        done = run_buck(tmp_path, content, DIODE_BUCK, {f"events.1.{name}": 2 * value})
        assert done.status == 0, done.stderr
        return (done.folder / "scenario.yaml").read_text()
    assert stored(f"plant.{key}") == stored(f"plant.parts.{own}")


@pytest.mark.parametrize("key, text", [
    ("capacitance", BUCK + "C2 out 0 1u\n"),
    ("inductance", BUCK + "L2 x 0 1m\nR2 x 0 1k\nK1 L1 L2 0.9\n"),
    ("capacitor_resistance", BUCK.replace("C1 out 0", "R2 e 0 20m\nC1 out e")),
    ("inductor_resistance", BUCK.replace("L1 sw out", "R2 e out 20m\nL1 sw e"))])
def test_a_built_in_key_that_could_mean_two_things_is_refused(tmp_path, key, text):
    assert "not plain which part" in refusal(buck(tmp_path, {f"plant.{key}": 1e-3}, text))


def test_another_board_takes_the_place_of_the_one_that_is_extended(tmp_path):
    write_yaml(tmp_path / "base.yaml", {"extends": str(BOARDS / "acceptance.yaml"),
                                        "duration": "1 ms", "plant.inductance": "300 uH"})
    path = write_yaml(tmp_path / "test.yaml", {"extends": "base.yaml"})
    board = ["--lockstep", "--board", BOARDS / "paper-circuit.yaml"]
    assert hil("run", path, *board, "--out", tmp_path / "out").returncode == 0
    stored = (tmp_path / "out/scenario.yaml").read_text()
    assert "parts.L1.inductance: 300 uH" in stored and "duration: 1 ms" in stored
    assert "plant.parts.C1.capacitance: {from: 1.104 mF" in stored  # the inherited tolerance
    assert "a file for --board has none" in refusal(path, "--board", buck(tmp_path / "out"))
    assert "extends no board" in refusal(buck(tmp_path), *board[1:])


@pytest.mark.parametrize("frequency, step", [(100e3, 1e-5), (75e3, 1e-5), (103e3, 1e-5),
                                             (100e3, 2.5e-7), (437e3, 1e-5), (9e3, 1e-5)])
def test_a_peak_to_peak_without_ripple_keeps_an_oscillation(tmp_path, frequency, step):
    """The input's sine drives the current through the filter: 0.5 V / |Z| in amplitude."""
    swing = {"metric": "peak_to_peak", "signal": "inductor_current", "from": "5 ms", "max": 99}
    s = 2j * np.pi * 200
    expected = 1 / abs(0.01 + s * 47e-6 + 1 / (1 / 3 + s * 47e-6))
    content = {"duration": "15 ms", "plant.switching_frequency": frequency, "plant.step": step,
               "plant.input_ripple_frequency": 200, "expect": [swing, {**swing, "ripple": False}]}
    ripple, left = run_buck(tmp_path, content).values
    assert left < 0.05 * ripple
    done = run_buck(tmp_path, {**content, "plant.input_ripple": 1})
    assert done.values[1] == approx(expected, abs=left * 1.1 + 0.02 * expected)
    assert run(done.folder / "scenario.yaml", tmp_path / "again").values == done.values


def test_the_averaged_model_has_no_ripple_to_leave_out(tmp_path):
    swing = {"metric": "peak_to_peak", "signal": "inductor_current", "max": 99}
    path = write_yaml(tmp_path / "test.yaml", {
        "extends": str(BOARDS / "acceptance.yaml"), "duration": "5 ms",
        "expect": [swing, {**swing, "ripple": False}]})
    whole, smooth = run(path, tmp_path / "out").values
    assert whole == smooth > 0


def test_a_scenario_that_replaces_a_part_of_the_other_board_is_warned_of(tmp_path):
    path = write_yaml(tmp_path / "test.yaml", {"extends": str(BOARDS / "acceptance.yaml"),
                                               "duration": "1 ms", "plant.inductance": "300 uH"})
    done = hil("check", path, "--board", BOARDS / "paper-circuit.yaml")
    assert "plant.inductance: this replaces the value of --board" in done.stdout + done.stderr
