"""A circuit that harms itself, or a test that tests nothing, gets no plain pass."""
import re

import numpy as np
import pytest
from pytest import approx

from harness import hil, run, scenario
from on_circuit import BUCK, MODELS, buck, event, on_circuit, refusal

TIMED = "Vg g 0 PULSE(0 1 0.5m 0 0 1)\n"
DRIVEN = {"plant.pwm.main.switch": "S1", "plant.switching_frequency": "100 kHz",
          "controller": {"law": "open-loop", "duty": 0.5}}
FILLED = "V1 in 0 24\nR1 in a 1\nS1 a 0 g 0 fet\n"


@pytest.mark.parametrize("text, amperes", [
    (FILLED + "C1 a 0 100u IC=24\n", 24 / 0.01),
    (FILLED + "C1 a e 100u IC=24\nR2 e 0 0.15\nC2 a 0 100n IC=24\n", 24 / 0.16),
    ("V1 in 0 24\nR1 in a 50m\nS1 a 0 g 0 fet\n", 24 / 0.06),
    ("V1 0 in 24\nR1 in a 50m\nS1 a b g 0 fet\nD1 0 b ideal\n", 24 / 0.07),
    ("V1 in 0 24\nL1 in a 10n\nS1 a 0 g 0 fet\nR1 in a 10\n", None),
])
def test_one_switch_alone_that_shorts_a_store(tmp_path, text, amperes):
    def outcome(content):
        path = on_circuit(tmp_path, MODELS + TIMED + text, {"duration": "1 ms", **content})
        done = run(path, tmp_path / "out")
        reason = done.summary["reason"]
        return done.status, re.search(r"S1 shorted [CV]1 at .* about (\d+) A", reason)

    for content, status in ((DRIVEN, 1), ({}, 0)):  # The file's own drive may be a test of a short.
        found, named = outcome(content)
        assert found == status and named
        assert amperes is None or int(named[1]) == approx(amperes, rel=0.02)
    assert outcome({**DRIVEN, "plant.parts.S1.ratings.current": "100 kA"}) == (0, None)


@pytest.mark.parametrize("text", [
    # a boost whose diode still conducts, through its stray, while the switch takes over 150 A
    "V1 in 0 48\nL1 in sw 10u\nS1 sw 0 g 0 fet\nD1 sw k ideal\nL2 k out 10n\nR2 k out 5\n"
    "C1 out 0 100u\nR1 out 0 1\n",
    # an inductor as small as a stray
    "V1 in 0 5\nS1 in sw g 0 fet\nS2 sw 0 h 0 fet\nL1 sw out 100n\n"
    "C1 out 0 1m IC=2.5\nR1 out 0 1\n",
    FILLED + "C1 a 0 10n\n",
])
def test_a_sound_switch_has_no_such_caveat(tmp_path, text):
    content = {**DRIVEN, "duration": "1 ms"}
    if "S2" in text:
        content.update({"plant.pwm.main.complement": "S2", "plant.switching_frequency": "1 MHz"})
    done = run(on_circuit(tmp_path, MODELS + text, content), tmp_path / "out")
    assert done.status == 0 and "shorted" not in done.summary["reason"]


@pytest.mark.parametrize("part", ["C9 in 0 10u", "D9 0 in ideal", "R9 in 0 10k", "D9 in 0 ideal"])
def test_a_short_across_the_source_is_a_caveat_with_no_gate_in_it(tmp_path, part):
    name = part.split()[0]
    fault = [event("1 ms", {f"plant.parts.{name}.fault": "short"})]
    path = buck(tmp_path, {"events": [] if part == "D9 in 0 ideal" else fault},
                BUCK.replace("V1 in 0 24", f"V1 in 0 24\n{part}"))
    assert f"BUT {name} shorted V1" in run(path, tmp_path / "out").summary["reason"]


def test_a_stray_before_a_clamped_rail_does_not_hide_a_shoot_through(tmp_path):
    text = BUCK.replace("V1 in 0 24", "V1 raw 0 24\nC0 raw 0 10u\nL0 raw in 20n\nD0 0 in ideal\n"
                        "R0 raw in 2")
    path = buck(tmp_path, {"events": [event("1 ms", {"plant.switch": "stuck-closed"})]}, text)
    assert "shoot-through" in run(path, tmp_path / "out").summary["reason"]


STUDIES = [
    lambda key, a, b: {"sweep": {key: [a, b]}},
    lambda key, a, b: {"monte_carlo": {"count": 2, "tolerances": {key: {"from": a, "to": b}}}},
    lambda key, a, b: {"events": [event("1 ms", {key: b})]},
]


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize("key, values, given, cure", [
    ("plant.parts.V1.frequency", (50, 60), {"plant.parts.V1.frequency": 55},
     {"plant.parts.V1.amplitude": 1}),
    ("plant.parts.L1.saturation.inductance", (1e-6, 3e-6),
     {"plant.parts.L1.saturation.inductance": 2e-6}, {"plant.parts.L1.saturation.current": 9}),
    ("plant.parts.R1.cutoff", (2, 3), {"plant.parts.R1": {"kind": "load", "resistance": 3}},
     {"plant.parts.R1.power": 1}),
    ("plant.parts.R1.resistance", (1, 2), {"plant.parts.R1.fault": "open"},
     {"plant.parts.R1.fault": "none"}),
    ("plant.input_ripple_frequency", (50, 60), {}, {"plant.input_ripple": 1}),
])
def test_what_is_varied_must_be_able_to_act(tmp_path, study, key, values, given, cure):
    content = {**given, **study(key, *values)}
    assert re.search(f"{key}: .*no effect", refusal(buck(tmp_path, content)))
    done = hil("check", buck(tmp_path, {**content, **cure}), "--lockstep")
    assert done.returncode == 0 and "no effect" not in done.stdout + done.stderr


def test_initial_values_do_nothing_at_rest(tmp_path):
    content = {"plant.start": "rest", "sweep": {"plant.parts.C1.initial_voltage": [0, 5]}}
    assert "plant.start is rest" in refusal(buck(tmp_path, content))


@pytest.mark.parametrize("write, content", [
    (scenario, {"sweep": {"plant.input_ripple_frequency": [50, 60]}}),
    (buck, {"envelope": {"plant.parts.V1.frequency": {"from": 50, "to": 60}}}),
    (buck, {"plant.parts.L1.saturation.inductance": 1e-6})])
def test_what_may_be_meant_or_has_always_run_gets_a_warning(tmp_path, write, content):
    done = hil("check", write(tmp_path, content), "--lockstep")
    assert done.returncode == 0 and "no effect, because there is no" in done.stdout + done.stderr


@pytest.mark.parametrize("text, linear", [
    ("Vg g 0 3.5\nM1 in g 0 0 n\n", True),
    ("Vg g 0 5\nM1 in g s s n\nR2 s 0 0.5\n", True),
    ("Vg g 0 5\nM1 in g s s n\nR2 s 0 10\n", True),
    ("Vg r 0 1\nE1 g 0 r s 1e4\nM1 in g s s n\nR2 s 0 0.5\n", True),
    ("Vg g 0 PULSE(0 4 0.2m 1u 1u 1)\nR2 in d 0.2\nM1 d g 0 0 n\n", True),
    ("Vg in g 3.5\nM1 d g in in p\nR2 d 0 1\n", True),
    ("Vg g 0 PULSE(0 10 0.2m 1u 1u 1)\nR2 in d 3\nM1 d g 0 0 n\n", False),
    ("Vg in g 10\nM1 d g in in p\nR2 d 0 1\n", False),
])
def test_a_mosfet_that_may_limit_its_current_is_a_caveat(tmp_path, text, linear):
    models = ".model n VDMOS(Vto=3 Kp=10 Ron=20m)\n.model p VDMOS(pchan Vto=-3 Kp=10 Ron=20m)\n"
    (tmp_path / "a.cir").write_text(f"title\nV1 raw 0 12\nR1 raw in 0.2\nR3 in 0 50\n{text}{models}"
                                    ".tran 1m\n")
    assert hil("circuit", tmp_path / "a.cir", "--out", tmp_path).returncode == 0
    done = run(tmp_path / "scenario.yaml", tmp_path / "out")
    assert ("may limit its current" in done.stderr) == linear
    assert ("not all as drawn" in " ".join(done.summary["caveats"])) == linear


@pytest.mark.parametrize("content", [
    {"load.current": 20},
    {"load.resistance": 0.55, "controller.reference": 11},
    {"controller.reference": 11, "events": [event("0.2 ms", {"load.power": 220})]},
    {"plant.parts.R1": {"kind": "load", "current": 20}},
])
def test_a_diode_is_its_tangent_at_the_scenarios_load(tmp_path, content):
    text = "V1 in 0 12\nD1 in out d\nC1 out 0 1u\nR1 out 0 1k\n.model d D(N=2)\n"
    path = on_circuit(tmp_path, text, {
        "duration": "1 ms", "plant.signals.output_voltage": "V(out)", **content})
    last = run(path, tmp_path / "out").trace[-1]
    shockley = 2 * 0.025865 * np.log(last["load_current"] / 1e-14)
    assert 12 - last["output_voltage"] == approx(shockley, abs=2e-3)


def test_a_case_that_is_picked_out_of_a_sweep_keeps_the_sweeps_diodes(tmp_path):
    text = BUCK.replace("Ron=10m Vfwd=0.5", "")
    path = buck(tmp_path, {"sweep": {"load.current": [1, 32]}}, text)
    listed = hil("circuit", path, "--out", tmp_path / "deck")
    assert "typical_current of 40 A" in listed.stdout  # with the 8 A of the file's resistor
    picked = run(path, tmp_path / "out", {"load.current": 1})
    deck = (tmp_path / "deck/simulated.cir").read_text()
    assert re.search(r"\*hil part D2 .*", deck)[0] in (picked.folder / "scenario.yaml").read_text()


@pytest.mark.parametrize("more, status", [("", 0), ("K1 L1 L2 -0.3\n", 0),
                                          ("S5 a 0 g1 0 fet\n", 1)])
def test_two_phases_with_tiny_inductors_are_no_shoot_through(tmp_path, more, status):
    text = MODELS + "V1 in 0 12\nC1 out 0 1m\nR1 out 0 0.2\n" + more
    for n, middle in ((1, "a"), (2, "b")):
        text += (f"Vg{n} g{n} 0 PULSE(-1 1 {n / 2}u 0 0 0.1u 1u)\nS{n} in {middle} g{n} 0 fet\n"
                 f"S{n + 2} {middle} 0 0 g{n} fet\nL{n} {middle} out 70n\n")
    done = run(on_circuit(tmp_path, text, {"duration": "0.2 ms"}), tmp_path / "out")
    assert (done.status, "shorted" in done.summary["reason"]) == (status, bool(status))
