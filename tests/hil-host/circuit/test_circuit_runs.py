"""`hil run` on circuits, against closed forms."""
import json
import re
import shutil

import numpy as np
import pytest
from pytest import approx

from harness import hil, run
from mirror import LIBRARY, columns, listing
from on_circuit import BUCK, MODELS, buck, event, mean, on_circuit, run_buck
from suites import Page, Suite, suite_arguments

HALF = 12 * 3 / 3.01
RIPPLE = 12 * 5e-6 / 47e-6
OUTPUT = mean("output_voltage", "4 ms")
AT_REST = {"plant.start": "rest"}


@pytest.mark.parametrize("content, volts", [
    ({}, HALF),
    ({"plant.input_voltage": "12 V"}, HALF / 2),
    ({"plant.parts.v1.voltage": "48 V"}, HALF * 2),
    ({"plant.parts": {"L1": {"resistance": "0.99 Ohm"}}}, 9),
    ({"plant.parts.L1.resistance": "0.49 Ohm", "load.resistance": "3 Ohm"}, 9),
    ({"plant.parts.L1.resistance": "0.99 Ohm", "load.current": "4 A"}, 6),
    ({"plant.pwm_resolution": "3 us"}, HALF * 0.6 / 0.5),
    ({"plant.pwm.main.dead_time": "500 ns"}, (24 * 0.45 - 0.5 * 0.1) * 3 / 3.01),
    ({"events": [event("1 ms", {"plant.parts.S1.fault": "open"})]}, 0),
    ({"events": [event("1 ms", {"plant.switch": "stuck-open"})]}, 0),
    ({"events": [event("1 ms", {"plant.input_voltage": "12 V"})]}, HALF / 2),
    ({"events": [{**event("0.5 ms", {"plant.parts.L1.resistance": 0.99}), "over": "1 ms"}]}, 9),
    ({"profiles": {"plant.parts.V1.voltage": {"data": "time,value\n0,24\n0.001,6\n"}}}, HALF / 4),
])
def test_settings_reach_the_parts(tmp_path, content, volts):
    done = run_buck(tmp_path, {**content, "expect": [OUTPUT]})
    assert done.status == 0, done.stdout + done.stderr
    assert done.values == approx([volts], abs=3e-3)


def test_a_slow_ramp_of_a_part_lags_by_a_stair_at_most_and_ends_exactly(tmp_path):
    path = on_circuit(tmp_path, "I1 0 out 1\nR1 out 0 100\n", {
        "duration": "25 ms", "plant.signals.output_voltage": "V(out)",
        "events": [{**event("1 ms", {"plant.parts.R1.resistance": 101.05}), "over": "20 ms"}]})
    trace = run(path, tmp_path / "out").trace
    lag = np.interp(trace["time"], [1e-3, 21e-3], [100, 101.05]) - trace["output_voltage"]
    assert 0.05 < lag.max() < 0.102 and np.abs(lag[-30:]).max() < 1e-4


def test_a_ripple_is_a_sine_on_the_source(tmp_path):
    ripple = {"plant.input_ripple": "2 V", "plant.input_ripple_frequency": "1 kHz"}
    trace = run_buck(tmp_path, {"events": [event("1 ms", ripple)]}).trace
    assert trace["input_voltage"][:10] == approx(24)
    assert trace["input_voltage_max"].max() == approx(26, abs=0.01)


def test_the_load_signals_count_the_drawn_resistor_and_the_load(tmp_path):
    last = run_buck(tmp_path, {**AT_REST, "load.power": "6 W"}).trace[-1]
    volts = last["output_voltage"]
    assert last["load_power"] == approx(6 + volts ** 2 / 3)
    assert last["load_current"] == approx(6 / volts + volts / 3)


def test_a_rating_sees_the_peak_between_the_steps(tmp_path):
    peak = HALF / 3 + RIPPLE / 2  # Every step ends in the middle of a pulse, at the mean.
    done = run_buck(tmp_path, {**AT_REST, "plant.parts.S1.ratings.current": 1.01 * peak})
    assert done.status == 0
    assert done.summary["circuit"]["ratings"][0]["peak"] == approx(peak, rel=2e-3)
    done = run_buck(tmp_path, {**AT_REST, "plant.parts.S1.ratings.current": 0.99 * peak})
    assert done.status == 1 and done.trace["inductor_current"].max() < 0.9 * peak
    assert re.search("current of S1 passed its rating of .* at 10 us", done.summary["reason"])
    assert "Ratings of the parts" in Page(done.folder / "report.html").text


@pytest.mark.parametrize("change", [{"plant.parts.S1.fault": "short"},
                                    {"plant.switch": "stuck-closed"}])
def test_a_shoot_through_fails(tmp_path, change):
    done = run_buck(tmp_path, {"events": [event("1 ms", change)]})
    assert done.status == 1
    assert re.match(r"shoot-through: S. and S. shorted V1 at 1\.0025 ms", done.summary["reason"])
    assert sorted(done.summary["circuit"]["shoot_through"]["parts"]) == ["S1", "S2"]


def test_a_step_that_cannot_be_trusted_is_invalid(tmp_path):
    text = MODELS + "V1 a 0 SIN(0 5 900Meg 1m)\nD1 a out ideal\nR1 out 0 1\nL1 out 0 1m\n"
    done = run(on_circuit(tmp_path, text, {"duration": "2 ms"}), tmp_path / "out")
    assert done.status == 3 and "cannot be simulated at 1.01 ms" in done.summary["reason"]


def test_a_battery_charges_by_its_current(tmp_path):
    battery = {"kind": "battery", "empty_voltage": "10 V", "full_voltage": "14 V",
               "resistance": "0.5 Ohm", "capacity": "0.01 mAh", "state_of_charge": "25 %"}
    path = on_circuit(tmp_path, "I1 0 out 2\nV2 out 0 12\n", {
        "duration": "9 ms", "plant.parts.V2": battery,
        "plant.signals": {"output_voltage": "V(out)", "charge": "SOC(V2)"}})
    last = run(path, tmp_path / "out").trace[-1]
    assert (last["charge"], last["output_voltage"]) == approx((0.75, 14), rel=1e-4)


def test_a_solar_panel_meets_its_data_sheet_and_follows_the_light(tmp_path):
    panel = {"kind": "solar-panel", "open_circuit_voltage": 22, "short_circuit_current": 6,
             "maximum_power_voltage": 18, "maximum_power_current": 5.5}
    path = on_circuit(tmp_path, f"V1 out 0 20\nC1 out 0 10u\nR1 out 0 {18 / 5.5}\n", {
        "duration": "4 ms", "plant.parts.V1": panel, "plant.signals.output_voltage": "V(out)",
        "events": [event("2 ms", {"plant.parts.V1.irradiance": "100 W/m2"})],
        "expect": [mean("output_voltage", "1 ms", "2 ms"), mean("load_current", "3 ms")]})
    assert run(path, tmp_path / "out").values == approx([18, 0.6], rel=0.01)


def test_an_inductor_saturates(tmp_path):
    path = on_circuit(tmp_path, "V1 a 0 10\nL1 a 0 1m\n", {
        "duration": "200 us", "plant.signals.inductor_current": "I(L1)",
        "plant.parts.L1.saturation": {"current": "1 A", "inductance": "100 uH"}})
    assert run(path, tmp_path / "out").trace["inductor_current"] == approx([0, 1, 11], abs=1e-3)


@pytest.mark.parametrize("rate", [30e3, 70e3, 17e3])
def test_the_carrier_stays_locked_to_the_samples(tmp_path, rate):
    """Each sample meets the middle of a pulse, where a shift of 1 ns would be 0.26 mA."""
    done = run_buck(tmp_path, {**AT_REST, "duration": "0.5 s", "controller.rate": rate,
                               "plant.switching_frequency": 3 * rate, "record.every": "1 ms"})
    assert done.status == 0 and np.ptp(done.trace["inductor_current"][20:]) < 1e-4


def test_a_closed_loop_is_told_the_circuit_and_rests_at_its_reference(tmp_path):
    law = {"law": "pi", "reference": "9 V", "ki": 5}
    done = run_buck(tmp_path, {**AT_REST, "controller": law})
    assert done.status == 0 and done.trace["output_voltage"] == approx(9, abs=0.1)
    stored = (done.folder / "scenario.yaml").read_text()
    for line in ("topology: buck\n", "rectifier: synchronous",
                 "inductance: 47 uH", "capacitance: 47 uF"):
        assert line in stored


def test_a_charged_output_is_not_drained_before_the_first_reply(tmp_path):
    done = run_buck(tmp_path, {"controller": {"law": "pi", "reference": "9 V"}},
                    BUCK.replace("0 47u", "0 47u IC=5"))
    assert done.trace["output_voltage"][0] == approx(5)
    assert done.trace["inductor_current_min"][1] > -1e-6


def test_channels_are_driven_by_name_at_their_frequency(tmp_path):
    text = BUCK + "S3 in b g3 0 fet\nS4 b 0 g4 0 fet\nL2 b aux 47u\nC2 aux 0 47u\nR2 aux 0 3\n"
    done = run_buck(tmp_path, {
        "controller": {"law": "custom", "parameters": {"frequency": 200e3}},
        "plant.pwm.aux": {"switch": ["S3"], "complement": "S4"}, "plant.signals.aux": "V(aux)",
        "expect": [mean("aux", "4 ms"), OUTPUT,
                   {"metric": "peak_to_peak", "signal": "inductor_current", "from": "4 ms",
                    "max": 9}],
    }, text, {"link.library": LIBRARY}, env=listing(pwms="aux,main"))
    ripple = 24 * 0.3125 * 0.6875 * 5e-6 / 47e-6
    assert done.values == approx([1.25 * HALF, 0.625 * HALF, ripple], rel=2e-3)


def test_a_filtered_sensor_reads_the_mean_of_a_chopped_current(tmp_path):
    done = run_buck(tmp_path, {
        "controller": {"law": "custom"}, "plant.signals.drawn": "I(S1)",
        "sensors.drawn": {"range": "10 A", "bandwidth": "500 Hz"},
    }, settings={"link.library": LIBRARY}, env=listing(sensors="drawn"))
    assert columns(done)["firmware.first"][-1] == approx(0.625 * 1.25 * HALF / 3, rel=0.02)


def test_a_firmware_cannot_read_a_signal_that_is_not_there(tmp_path):
    done = run_buck(tmp_path, {"controller": {"law": "custom"},
                               "plant.signals": {"output_voltage": "V(out)"}},
                    settings={"link.library": LIBRARY}, env=listing())
    assert done.status == 3 and "no signal inductor_current" in done.summary["reason"]


def test_a_folder_runs_again_alone_and_keeps_its_caveats(tmp_path):
    (tmp_path / "own").mkdir()
    text = BUCK.replace("R1 out 0 3", "X1 out 0 pair\nS9 out 0 g9 0 fet\nR8 g9 0 1k\n"
                        "L2 x 0 1m\nR9 x 0 1k\n"
                        "K1 L1 L2 0.5\n.subckt pair a b\nRa a b 6\nRb a b 6\n.ends")
    done = run_buck(tmp_path / "own", {
        "plant.parts.K1.coupling": 0.4, "plant.input_ripple": "1 V", "load.power": "3 W",
        "events": [event("1 ms", {"plant.parts.x1:ra.fault": "open"})], "expect": [OUTPUT]}, text)
    assert done.status == 0 and "S9 stays off" in done.summary["reason"], done.stderr
    folder = shutil.move(done.folder, tmp_path / "moved")
    shutil.rmtree(tmp_path / "own")
    again = run(folder / "scenario.yaml", tmp_path / "again")
    assert again.summary["caveats"] == json.loads((folder / "summary.json").read_text())["caveats"]
    for name in ("trace.csv", "scenario.yaml"):
        assert (again.folder / name).read_text() == (folder / name).read_text()
    assert hil("report", folder).returncode == 0
    assert "replayed exactly" in hil("replay", folder, "--out", tmp_path / "replay").stdout


def test_real_time_gives_the_bits_of_lockstep(tmp_path):
    path = buck(tmp_path, {**AT_REST, "events": [event("1 ms", {"plant.parts.R1.resistance": 6}),
                                                 event("2 ms", {"load.power": 10})]})
    paced = run(path, tmp_path / "paced",
                {"realtime.priority": 0, "realtime.late_reply": "wait"}, False)
    unpaced = run(path, tmp_path / "unpaced")
    assert (paced.folder / "trace.csv").read_text() == (unpaced.folder / "trace.csv").read_text()


def test_a_suite_varies_parts_and_knows_when_the_circuit_changed(tmp_path):
    path = buck(tmp_path, {"sweep": {"plant.parts.L1.resistance": [0, 0.99]}, "expect": [OUTPUT],
                           "monte_carlo": {"count": 2,
                                           "tolerances": {"plant.parts.C1.capacitance": "20 %"}}})
    arguments = suite_arguments(path, tmp_path / "suite")
    done = hil(*arguments)
    suite = Suite(done.returncode, done.stdout, done.stderr, tmp_path / "suite")
    assert suite.outcomes == ["pass"] * 4
    stored = sorted(suite.folder.glob("cases/**/scenario.yaml"))
    values = [run(case, tmp_path / "case").values[0] for case in stored]
    assert sorted(values) == approx([9, 9, HALF, HALF], abs=3e-3)
    assert all("  capacitance: 47 uF" in case.read_text() for case in stored)  # as drawn
    before = suite.header["plan_digest"]
    (tmp_path / "circuit.cir").write_text("title\n" + BUCK.replace("out 47u", "out 48u"))
    assert hil(*arguments).returncode == 0 and suite.header["plan_digest"] != before


@pytest.mark.parametrize("ramp", [{}, {"over": "0.5 ms"}])
def test_an_event_changes_a_coupling_of_three_windings(tmp_path, ramp):
    text = ("V1 a 0 SIN(0 10 10k)\nL1 a 0 1m\nL2 out 0 4m\nR2 out 0 1Meg\nL3 x 0 1m\nR3 x 0 1Meg\n"
            "K1 L1 L2 L3 1\n")
    peak = {"metric": "max", "max": 99}
    path = on_circuit(tmp_path, text, {
        "duration": "3 ms", "plant.signals.output_voltage": "V(out)",
        "events": [{**event("1 ms", {"plant.parts.K1.coupling": 0.6}), **ramp}],
        "expect": [{**peak, "to": "1 ms"}, {**peak, "from": "2 ms"}]})
    done = run(path, tmp_path / "out")
    assert done.values == approx([20, 12], rel=1e-3)
    assert run(done.folder / "scenario.yaml", tmp_path / "again").values == done.values
