"""Bode, margins, replay, rules and sweeps, with a netlist as the plant."""
import csv
import json

import numpy as np
import pytest
from harness import BIN, PATIENT, hil, overrides, run, write_yaml
from small_signal import KI, WINDING, C, E, L, Model, R, assert_right_or_marked
from swept import bode

STAGES = {
    "buck": "M1 in g1 x x fet\nM2 x g2 0 0 fet\nL1 x out {L} Rser={WINDING}",
    "boost": "M1 x g1 0 0 fet\nM2 out g2 x x fet\nL1 in x {L} Rser={WINDING}",
}
STAGES["two phases"] = (
    STAGES["buck"] + "\nM3 in g3 y y fet\nM4 y g4 0 0 fet\nL2 y out {L} Rser={WINDING}"
)
OPEN = {"controller.law": "open-loop", "controller.duty": 0.5}
CLOSED = {
    "controller.law": "pi",
    "controller.kp": 0.005,
    "controller.ki": KI,
    "controller.reference": 8,
    "sensors.voltage": {"bits": 16, "range": 10},
    "sensors.current.minimum": -16,
}
BAND = ["--from", "300Hz", "--to", "49kHz", "--points", "7"]


def circuit(folder, content, topology="buck", series=0.05):
    """The converter of small_signal.py, with its capacitor's resistance as a part of its own."""
    (folder / "stage.cir").write_text(
        f"stage\nV1 in 0 {E}\n{STAGES[topology].format(L=L, WINDING=WINDING)}\n"
        f"C1 out c {C}\nRc c 0 {series}\nR1 out 0 {R}\n.model fet VDMOS(Ron=10u)\n"
    )
    base = {
        "duration": "30 ms",
        "plant.circuit": "stage.cir",
        "plant.start": "rest",
        "plant.switching_frequency": "100 kHz",
        "plant.pwm.main": {"switch": "M1", "complement": "M2"},
        "plant.signals": {"output_voltage": "V(out)", "inductor_current": "I(L1)"},
        "controller.rate": "100 kHz",
    }
    content = {key: value for key, value in {**base, **content}.items() if value is not None}
    return write_yaml(folder / "scenario.yaml", content)


def sweep(folder, content, measure, topology="buck", series=0.05, band=BAND):
    found = bode(folder, circuit(folder, content, topology, series), "--measure", measure, *band)
    bandwidth = content.get("sensors.voltage.bandwidth")
    return found, Model(found, topology, series, bandwidth, content.get("controller.kp", 0))


@pytest.mark.parametrize("topology", ["buck", "boost"])
@pytest.mark.parametrize(
    "more, clean_up_to",
    [({}, 7e3), ({"plant.step": "2 us"}, 7e3), ({"plant.switching_frequency": "800 kHz"}, 49e3)],
)
def test_the_plant_is_right_or_marked(tmp_path, topology, more, clean_up_to):
    found, model = sweep(tmp_path, {**OPEN, **more}, "plant", topology)
    assert_right_or_marked(found, model.plant, clean_up_to)


@pytest.mark.parametrize("topology", ["buck", "boost"])
def test_the_open_loop_impedance_is_right_throughout(tmp_path, topology):
    found, model = sweep(tmp_path, OPEN, "impedance", topology)
    found.assert_matches(model.impedance(closed=False), 0.15, 1)


def test_a_power_load_takes_damping_away(tmp_path):
    content = {**OPEN, "load.power": "4 W"}
    found, model = sweep(tmp_path, content, "plant", band=["--from", "500", "--to", "5kHz"])
    conductance = 1 / R - 4 / found.result["operating_point"]["voltage"] ** 2
    across = conductance + 1 / (0.05 + 1 / (model.s * C))
    found.assert_matches(E / (1 + (WINDING + model.s * L) * across), 0.1, 0.5)


def test_the_closed_loop_is_right_or_marked(tmp_path):
    content = {**CLOSED, "plant.switching_frequency": "400 kHz"}
    band = [*BAND[:-1], "4"]
    found, model = sweep(tmp_path, content, "loop", series=1e-4, band=band)
    assert_right_or_marked(found, model.loop(), 3e3)
    found, model = sweep(tmp_path, content, "impedance", series=1e-4, band=band)
    assert_right_or_marked(found, model.impedance(closed=True), 49e3)


def test_a_sensors_filter_is_in_the_loop(tmp_path):
    content = {**CLOSED, "controller.kp": 0.05, "sensors.voltage.bandwidth": 5e3}
    found, model = sweep(tmp_path, content, "loop", band=["--from", "2kHz", "--to", "2kHz"])
    found.assert_matches(model.loop())


def test_a_fast_loop_marks_the_impedance_that_the_injections_steps_spoil(tmp_path):
    content = {**CLOSED, "controller.kp": 0.1, "plant.switching_frequency": "400 kHz"}
    found, model = sweep(tmp_path, content, "impedance", series=0.5, band=[*BAND[:-1], "4"])
    assert "aliasing" in found.rows["flags"]
    error = np.abs(found.values / model.impedance(closed=True) - 1)
    clean = found.rows["flags"] == "ok"
    assert (error < np.where(clean, 0.03, 2 * found.rows["uncertainty"])).all()


def two_phases(folder, parameters, *arguments):
    content = {
        "plant.pwm.second": {"switch": "M3", "complement": "M4"},
        "sensors": {"voltage": {"bits": 14, "range": 10}, "current": {"minimum": -16}},
        "controller": {"law": "custom", "reference": 6, "parameters": parameters},
    }
    library = overrides({"link.library": BIN / "two-phases.so"})
    return bode(folder, circuit(folder, content, "two phases"), *library, "--from", "30", "--to",
                "100", "--points", "2", *arguments)


@pytest.mark.parametrize("share, phases", [(1, 2), (0, 1)])
def test_the_loop_is_broken_at_all_the_phases_that_move(tmp_path, share, phases):
    found = two_phases(tmp_path, {"second_share": share})
    s = 2j * np.pi * found.rows["frequency"]
    across = 1 / R + 1 / (0.05 + 1 / (s * C))
    found.assert_matches(5 / s * E * phases / (2 + (WINDING + s * L) * across))


@pytest.mark.parametrize(
    "parameters, words",
    [
        ({"second_duty": 0.45, "second_share": 0.5}, "each in its own way"),
        ({"phase_share": 1}, "phase or frequency"),
    ],
)
def test_with_no_one_duty_only_the_impedance_is_measured(tmp_path, parameters, words):
    found = two_phases(tmp_path, parameters)
    assert found.status == 3 and words in found.output, found.output
    assert two_phases(tmp_path, parameters, "--measure", "impedance").status == 0


def test_a_sweep_sees_a_rating_between_its_slices(tmp_path):
    """The mean is 0.49 A and the ripple's peak 0.64 A, which the injection raises."""
    path = circuit(tmp_path, {**OPEN, "plant.ratings.current": "0.66 A"})
    found = bode(tmp_path, path, "--measure", "plant", "--from", "9kHz", "--to", "9kHz",
                 "--amplitude", "0.05")
    assert found.status == 1 and "passed its rating of 660 mA at 300" in found.output, found.output


@pytest.mark.parametrize(
    "command, content, words",
    [
        (["analyze"], CLOSED, "does not apply to a circuit"),
        (["bode"], {**OPEN, "plant.signals": None}, "needs the signal output_voltage"),
        (["check"], {**OPEN, "plant.signals": None, "rules": "all"}, "rules: it needs the signal"),
        (["check"], {**CLOSED, "envelope": {"plant.diode_drop": "20 %"}}, "plant.parts.NAME"),
    ],
)
def test_what_does_not_apply_says_so(tmp_path, command, content, words):
    done = hil(*command, circuit(tmp_path, content), cwd=tmp_path)
    assert done.returncode == 2 and words in done.stderr, done.stdout + done.stderr


def test_the_delay_margin_is_the_closed_forms(tmp_path):
    """Far below the resonance the loop is an integrator, which takes a quarter of a cycle."""
    gain = 100
    content = {
        **CLOSED,
        "controller.kp": 0,
        "controller.ki": gain,
        "controller.sensor_tolerance": "none",
        "plant.parts.C1.capacitance": "1 uF",
        "plant.switching_frequency": "400 kHz",
        "duration": "150 ms",
        "controller.rate": "10 kHz",
        "events": [{"at": "1 ms", "set": {"controller.reference": 8.2}}],
        "expect": [{"metric": "peak_to_peak", "from": "130 ms", "max": "1.1 V"}],
    }
    done = hil("margin", circuit(tmp_path, content), "--fault", "delay", "--step", "100us",
               "--out", tmp_path / "out", *overrides(PATIENT))
    assert done.returncode == 0, done.stdout + done.stderr
    crossover = gain * E * R / (R + WINDING)
    lag = 1.5e-4  # a period to the duty, one to the next sample, less the sum's half of lead
    margin = json.loads((tmp_path / "out/margin.json").read_text())["delay_margin"]
    assert margin < np.pi / 2 / crossover - lag < margin + 1e-4


def test_a_real_time_run_replays_exactly_without_its_file(tmp_path):
    content = {
        **CLOSED,
        "controller.rate": "10 kHz",
        "events": [{"at": "10 ms", "set": {"plant.parts.R1.resistance": 10}}],
    }
    run(circuit(tmp_path, content), tmp_path / "recorded", {"realtime.priority": 0}, lockstep=False)
    (tmp_path / "stage.cir").unlink()
    done = hil("replay", tmp_path / "recorded", "--out", tmp_path / "again")
    replay = json.loads((tmp_path / "again/summary.json").read_text())["replay"]
    assert replay["exact"] and replay["trace_rows"] > 0, done.stdout
    assert "does not apply to a circuit" in (tmp_path / "again/report.html").read_text()


def test_a_load_far_beyond_the_files_is_a_caveat_on_the_diodes(tmp_path):
    content = {**OPEN, "duration": "1 ms", "plant.parts.R1.resistance": "0.2 Ohm"}
    assert "tangents at 1 A" in run(circuit(tmp_path, content), tmp_path / "out").stdout
    content["plant.parts"] = {name: {"typical_current": 12} for name in ("M1", "M2")}
    assert "tangents" not in run(circuit(tmp_path, content), tmp_path / "out").stdout


def test_sweeps_and_tolerances_reach_the_parts(tmp_path):
    content = {
        **OPEN,
        "duration": "1 ms",
        "sweep": {"plant.parts.R1.resistance": [3, 12]},
        "monte_carlo": {"count": 3, "tolerances": {"plant.parts.L1.inductance": "20 %"}},
        "expect": [
            {"metric": "mean", "min": 1},
            {"metric": "peak_to_peak", "signal": "inductor_current", "max": 1},
        ],
    }
    done = hil("suite", circuit(tmp_path, content), "--lockstep", "--out", tmp_path / "out")
    assert done.returncode == 0, done.stdout + done.stderr
    cases = list(csv.DictReader((tmp_path / "out/results.csv").read_text().splitlines()))
    inductances = [float(case["plant.parts.L1.inductance [H]"]) for case in cases]
    assert len(cases) == 6 and len(set(inductances)) >= 3
    for case, inductance in zip(cases, inductances):
        load = float(case["plant.parts.R1.resistance [Ohm]"])
        mean = float(case["mean of output_voltage [V]"])
        ripple = float(case["peak_to_peak of inductor_current [A]"])
        assert mean == pytest.approx(E / 2 * load / (load + WINDING), rel=1e-3)
        assert ripple == pytest.approx(E / 4 / 1e5 / inductance, rel=0.01)


@pytest.mark.parametrize(
    "integral, change, status",
    [
        (KI, {"plant.parts.R1.resistance": 6}, 0),
        (0, {"plant.parts.R1.resistance": 2}, 1),
        (0, {"plant.parts.L1.fault": "open"}, 0),
    ],
)
def test_rules_judge_a_circuit_and_excuse_a_failed_part(tmp_path, integral, change, status):
    content = {
        **CLOSED,
        "rules": ["regulation"],
        "duration": "800 ms",
        "controller.rate": "10 kHz",
        "controller.ki": integral,
        "controller.sensor_tolerance": "none",
        "controller.collapse": "ignore",
        "events": [{"at": "5 ms", "set": change}],
    }
    done = run(circuit(tmp_path, content), tmp_path / "out")
    assert done.status == status, done.stdout
    assert status == 0 or "regulation" in done.summary["reason"]


def test_the_hunt_moves_a_circuits_parts_and_its_finding_runs_alone(tmp_path):
    """With no integral, the winding's drop shows at a heavy load."""
    content = {
        **CLOSED,
        "controller.ki": 0,
        "controller.rate": "10 kHz",
        "plant.parts.R1.resistance": 100,
        "rules": ["regulation"],
        "allowances": {"settling": "5 ms"},
        "envelope": {"plant.parts.R1.resistance": {"from": 2, "to": 100}},
    }
    done = hil("hunt", circuit(tmp_path, content), "--cases", 20, "--longest", "0.3 s",
               "--out", tmp_path / "out", *overrides(PATIENT))
    assert done.returncode == 1 and "plant.parts.R1.resistance" in done.stdout, done.stdout
    (tmp_path / "stage.cir").unlink()
    runs = [run(found, tmp_path / found.stem) for found in (tmp_path / "out/found").iterdir()]
    assert {again.status for again in runs} == {1}
    assert any("regulation" in again.summary["reason"] for again in runs)
