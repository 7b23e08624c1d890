"""The two examples that bring a circuit, built outside the tree against the installed package."""
import shutil

import numpy as np
import pytest
from harness import PATIENT, hil, overrides, run, write_yaml
from hunts import hunt
from installed import build_firmware, install
from scipy.special import lambertw
from swept import bode

NAMES = ["four-switch", "solar-charger"]


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    prefix = install(folder / "prefix")
    for name in NAMES:
        project = shutil.copytree(prefix / "share/hil/examples" / name, folder / name)
        build_firmware(prefix, project)
    return folder


@pytest.mark.parametrize("name", NAMES)
def test_its_scenarios_pass(examples, tmp_path, name):
    done = hil("suite", "scenarios", "--rig", "rig.yaml", "--lockstep", "--out", tmp_path,
               *overrides(PATIENT), cwd=examples / name)
    assert done.returncode == 0 and "BUT" not in done.stdout, done.stdout + done.stderr


def test_the_four_switch_converter_passes_a_hunt_that_keeps_its_inputs_pace(examples, tmp_path):
    project = examples / "four-switch"
    done = hunt(tmp_path / "out", "--rig", project / "rig.yaml", "--cases", 12, "--longest=0.5s",
                path=project / "board.yaml")
    assert done.status == 0, done.stdout
    events = [event for case in done.cases for event in case["story"]["events"]]
    inputs = [event for event in events if event["key"] == "plant.input_voltage"]
    assert inputs and all(event["over"] >= 0.002 and event["for"] == 0 for event in inputs)


def on_board(project, folder, content):
    return write_yaml(folder / "scenario.yaml", {"extends": str(project / "board.yaml"), **content})


@pytest.mark.parametrize("light", [1, 0.5, 0.2])
def test_the_charger_draws_the_panels_greatest_power(examples, tmp_path, light):
    """I = 6 A (light - exp((V - 22 V) / 1.2 V)), whose greatest power is at Lambert's W."""
    project = examples / "solar-charger"
    content = {"duration": "400 ms", "plant.parts.Vpanel.irradiance": 1000 * light}
    done = run(on_board(project, tmp_path, content), tmp_path / "out", rig=project / "rig.yaml")
    best = 1.2 * (lambertw(light * np.exp(1 + 22 / 1.2)).real - 1)
    most = best * 6 * (light - np.exp((best - 22) / 1.2))
    late = done.trace[done.trace["time"] > 0.3]
    share = np.mean(late["input_voltage"] * late["panel_current"]) / most
    print(f"{share:.5f} of {most:.2f} W")
    assert done.status == 0 and 0.995 < share < 1.001
    assert late["input_voltage"].mean() == pytest.approx(best, abs=0.2)


@pytest.mark.parametrize("supply, buck", [(20, None), (12, 0.8), (8, 1)])
def test_the_loop_gain_is_that_of_the_leg_that_regulates(examples, tmp_path, supply, buck):
    project = examples / "four-switch"
    path = on_board(project, tmp_path, {"duration": 1, "plant.input_voltage": supply})
    found = bode(tmp_path, path, "--rig", project / "rig.yaml", "--from", "100", "--to", "3kHz",
                 "--points", "4")
    rest = found.result["operating_point"]
    v, i = rest["voltage"], rest["current"]
    s = 2j * np.pi * found.rows["frequency"]
    coil, across = s * 22e-6 + 0.031, 1 / 4 + 1 / (0.005 + 1 / (s * 680e-6))
    pi, gain = 3.6 + 1500 / s, 0.2 * 22e-6 * 50e3
    if buck is None:
        dv = supply / (1 + coil * across)
        answer = (dv - gain * (pi + across) * dv) / supply
    else:
        asked = 1 - rest["duty"]
        passed = asked + 0.005  # The dead time shortens the pulse.
        wanted = i + (buck * supply - asked * v) / gain
        dv = (passed * v - coil * i) / (passed**2 + coil * across)
        di = (v - passed * dv) / coil
        push = gain * ((wanted / v - pi * v / (buck * supply)) * dv - di)
        answer = (push + asked * dv) / v
    found.assert_matches(-answer * np.exp(-s * 30e-6), 0.5, 3)


def test_duty_limit_watches_the_second_channel_too(examples, tmp_path):
    """At 20 V the buck leg's duty is 0.6, and the boost leg's is 0."""
    project = examples / "four-switch"
    content = {
        "duration": "2 ms",
        "plant.initial": {"voltage": 12, "current": 3},
        "controller.duty_min": 0.1,
        "rules": ["duty-limit"],
    }
    done = run(on_board(project, tmp_path, content), tmp_path / "out", rig=project / "rig.yaml")
    assert done.status == 1 and "below duty_min" in done.stdout, done.stdout
