"""`hil run` on circuits against ngspice and the built-in plant, and the acceptance set."""
import json
import os
import re
import subprocess
from types import SimpleNamespace

import numpy as np
import pytest

from circuit_files import SAMPLES
from decks import DECKS, LIMITS, STEP, deck_scenario, probes, read, run_ngspice
from harness import BIN, GUARD, ROOT, hil, run, write_yaml
from spice import step_extremes
from suites import suite_arguments

LIGHT = [("buck", 40), ("flyback", 60)]

# With 12 bits, one code that falls the other way moves the current by 1 %.
FINE = {f"sensors.{name}.bits": 16 for name in ("current", "voltage", "input_voltage")}


@pytest.mark.parametrize("name, load", [*((p.stem, None) for p in sorted(DECKS.iterdir())), *LIGHT])
def test_a_deck_runs_as_it_stands(tmp_path, name, load):
    text = read(name, load)
    done = run(deck_scenario(text, tmp_path), tmp_path / "out")
    assert done.status == 0, done.stdout + done.stderr
    ours, theirs = done.trace[1:], run_ngspice(text, tmp_path)
    grid = SimpleNamespace(steps=len(ours), step=STEP)
    for n, probe in enumerate(probes(text)):
        wave = theirs[probe.lower()]
        expected = [np.interp(ours["time"], theirs["time"], wave),
                    *step_extremes(grid, theirs["time"], wave)]
        for suffix, values in zip(("", "_min", "_max"), expected):
            error = np.abs(ours[f"s{n}{suffix}"] - values).max()
            assert error < LIMITS[probe[0]] * np.abs(wave).max(), probe + suffix


@pytest.mark.parametrize("name", ["boost.asc", "kicad.cir"])
def test_ngspice_runs_the_written_deck_to_the_same_mean(tmp_path, name):
    assert hil("circuit", SAMPLES / name, "--out", tmp_path).returncode == 0
    theirs = subprocess.run(["ngspice", "-n", "-b", "simulated.cir"], cwd=tmp_path, text=True,
                            capture_output=True, timeout=GUARD).stdout
    mean, start = re.search(r"mean1 += +(\S+) from= +(\S+)", theirs).groups()
    path = write_yaml(tmp_path / "mean.yaml", {
        "extends": "scenario.yaml", "expect": [{"metric": "mean", "from": float(start), "min": 0}]})
    assert run(path, tmp_path / "out").values == pytest.approx([float(mean)], rel=1e-3)


@pytest.mark.parametrize("content", [
    {"events": [{"at": "20 ms", "set": {"load.power": "30 W", "plant.input_voltage": "12 V"}}]},
    {"load.power": "1 W"},
    {"plant.initial.voltage": 0},
])
def test_the_papers_board_agrees_with_the_built_in_plant(tmp_path, content):
    ours, theirs = (
        run(write_yaml(tmp_path / "test.yaml", {
            "extends": str(ROOT / "configs/boards" / board), "duration": "150 ms",
            "plant.model": "switched", **FINE, **content}), tmp_path / board).trace
        for board in ("paper-circuit.yaml", "acceptance.yaml"))
    for name, limit in (("output_voltage", 1e-3), ("inductor_current", 1e-2)):
        for column in (name, name + "_min", name + "_max"):
            error = np.abs(ours[column] - theirs[column]).max()
            assert error < limit * theirs[name + "_max"].max(), column


def on_the_papers_circuit(path, out):
    return [*suite_arguments(ROOT / "configs/scenarios" / path, out),
            "--board", ROOT / "configs/boards/paper-circuit.yaml"]


def test_the_papers_board_passes_the_acceptance_set(tmp_path):
    done = hil(*on_the_papers_circuit("faults", tmp_path))
    assert done.returncode == 0 and "inherited" not in done.stdout, done.stdout + done.stderr
    stored = list(tmp_path.glob("cases/**/scenario.yaml"))
    assert len(stored) == 43 and all("plant.netlist" in path.read_text() for path in stored)


@pytest.mark.parametrize("name", ["tolerances", "link-delay"])
@pytest.mark.parametrize("defect", ["none", "high-gain"])
def test_on_it_an_oscillation_is_told_from_the_ripple(tmp_path, name, defect):
    done = subprocess.run(
        [BIN / "seeded-hil", *on_the_papers_circuit(f"faults/{name}.yaml", tmp_path)],
        env={**os.environ, "SEEDED_DEFECT": defect}, capture_output=True, timeout=GUARD)
    swings = [json.loads(path.read_text())["checks"][-1]["passed"]
              for path in tmp_path.glob("cases/**/summary.json")]
    assert (done.returncode, all(swings)) == ((0, True) if defect == "none" else (1, False))
