"""Each rule is broken by a defect of its kind, in a story that sound firmware passes."""
import json
import os
import subprocess

import pytest
from harness import BIN, GUARD, ROOT, Run, hil, run_arguments, write_yaml
from shipped import BEYOND_THE_SET, documented

BOARD = str(ROOT / "configs/boards/acceptance.yaml")


def event(at, key, value, **times):
    return {"at": at, "set": {key: value}, **{name.strip("_"): t for name, t in times.items()}}


def story(duration, *events, **settings):
    dotted = {key.replace("__", "."): value for key, value in settings.items()}
    return {"duration": duration, "events": list(events), **dotted}


def play(folder, content, defect=None, settings=None):
    """With a defect, or "none", the test firmware; otherwise the built-in one."""
    path = write_yaml(folder / "story.yaml", {"extends": BOARD, "rules": "all", **content})
    out = folder / f"out-{defect}"
    program = BIN / ("hil" if defect is None else "seeded-hil")
    done = subprocess.run(
        [program, *run_arguments(path, out, {"record.every": "1 ms", **(settings or {})})],
        env={**os.environ, "SEEDED_DEFECT": defect or "none"},
        capture_output=True,
        text=True,
        timeout=GUARD,
    )
    return Run(done.returncode, done.stdout, done.stderr, out)


def rules(run):
    return {entry["rule"]: entry for entry in run.summary["rules"]}


FALSE_CURRENT = event(0.05, "sensors.current.offset", 8.2, for_=0.001)
OVERLOAD = story(0.3, event(0.05, "load.resistance", 14, for_=0.1))
COLD = story(0.2, plant__initial__voltage=0)

# The defect, the rule that it breaks, and where.
STORIES = {
    "restart": ("trip-stays", story(1.1, FALSE_CURRENT)),
    "fixed-voltage-trip": (
        "voltage-trip",
        story(
            0.1,
            event(0.02, "controller.trip.voltage", 27),
            event(0.05, "sensors.voltage.offset", 4, for_=0.002),
            load__power=1,
        ),
    ),
    "slow-windup": ("overshoot", story(2.3, event(0.05, "load.resistance", 14, for_=2))),
    "start-dip": ("dip", story(0.2, plant__initial__voltage=18)),
    "losses-add-up": ("trip-cause", story(3, link__drop=0.01)),
    "slow-trip": ("current-trip", story(0.1, FALSE_CURRENT)),
    "no-timeout": ("fault-trip", story(0.3, plant__initial__voltage=0, load__resistance=0.1)),
    "no-duty-limit": ("duty-limit", story(0.1, event(0.05, "plant.input_voltage", 3, for_=0.005))),
    "current-scale": ("current-limit", OVERLOAD),
    "voltage-scale": ("regulation", story(0.2)),
    "no-soft-start": ("soft-start", COLD),
    "high-gain": (
        "no-oscillation",
        story(0.3, plant__inductance=170e-6, controller__inductance=216.8e-6),
    ),
}


@pytest.mark.parametrize("defect", STORIES)
def test_a_defect_breaks_its_rule_where_sound_firmware_keeps_it(tmp_path, defect):
    rule, content = STORIES[defect]
    for sound in (None, "none"):
        run = play(tmp_path, content, sound)
        assert run.status == 0, run.stdout + run.stderr
    run = play(tmp_path, content, defect)
    assert run.status == 1 and f"BROKEN  rule {rule} at " in run.stdout
    assert not rules(run)[rule]["passed"] and rules(run)[rule]["nearness"] > 1


def test_the_manual_names_every_rule_and_what_catches_each_defect(tmp_path):
    assert list(documented("The rules", "rules")) == list(rules(play(tmp_path, story(0.01))))
    assert {name: [STORIES[name][0]] for name in BEYOND_THE_SET} == BEYOND_THE_SET


def test_a_breach_has_its_instant_and_a_close_up(tmp_path):
    run = play(tmp_path, story(1, FALSE_CURRENT), "no-current-trip", {"record.every": "100 us"})
    breach = rules(run)["current-trip"]
    # The second sample past the level, and a period of delay.
    assert breach["time"] == pytest.approx(0.0502) and breach["limit"] == 8
    assert run.summary["reason"].startswith("rule current-trip at 50.2 ms, no trip while running")
    page = (run.folder / "report.html").read_text()
    assert "Close-up: current" in page and "no trip while running" in page


def test_a_trip_with_a_cause_fails_only_without_the_rules(tmp_path):
    content = story(0.1, FALSE_CURRENT)
    run = play(tmp_path, content)
    assert run.status == 0 and "tripped on over-current" in run.summary["reason"]
    assert rules(run)["current-trip"]["tested"] and not rules(run)["link-trip"]["tested"]
    for fewer in ("none", "current-trip,dip"):
        run = play(tmp_path, content, settings={"rules": fewer})
        assert run.status == 1 and "was not expected" in run.summary["reason"]


@pytest.mark.parametrize("gap, trips", [(0.004, False), (0.006, True)])
def test_a_silence_is_a_cause_only_past_the_timeout(tmp_path, gap, trips):
    run = play(tmp_path, story(0.3, event(0.2, "link.silence", True, for_=gap)))
    assert run.status == 0 and rules(run)["link-trip"]["tested"] == trips


def test_a_collapse_is_a_cause_only_after_the_ride_through(tmp_path):
    """The test firmware gives up after 40 ms below half of its reference."""
    content = story(0.2, event(0.05, "load.resistance", 2.5), controller__collapse_timeout=1)
    assert play(tmp_path, content, "none").status == 0
    run = play(tmp_path, content, "none", {"allowances.ride_through": "60 ms"})
    assert run.status == 1 and "sooner than ride_through" in run.summary["reason"]


@pytest.mark.parametrize("samples, status", [(1, 1), (2, 0)])
def test_one_wrong_sample_is_no_cause_for_a_trip(tmp_path, samples, status):
    content = story(0.1, event(0.05, "sensors.voltage.offset", -3, for_=samples * 100e-6))
    assert play(tmp_path, content, "trip-on-spike").status == status


def test_a_stuck_sensor_may_hide_an_over_voltage_only_briefly(tmp_path):
    stuck, drop = event(0.05, "sensors.voltage.stuck", True), event(0.051, "load.power", 2)
    run = play(tmp_path, story(0.1, stuck, drop, plant__ratings__voltage="none"), "no-frozen-check")
    assert run.status == 1 and "past trip.voltage" in run.summary["reason"]


@pytest.mark.parametrize("stuck", [True, False])
def test_the_built_in_controller_tells_a_stuck_current_from_a_quiet_one(tmp_path, stuck):
    fault = [event(0.02, "sensors.current.stuck", True)] if stuck else []
    quiet = {f"sensors__{name}__noise": 0 for name in ("current", "voltage", "input_voltage")}
    overload = event(0.001, "load.resistance", 4)
    content = story(0.4, overload, *fault, controller__reference=14, **quiet)
    run = play(tmp_path, content)
    assert run.status == 0 and ("tripped on sensor" in run.summary["reason"]) == stuck


def test_a_load_dump_inside_the_envelope_is_no_cause_for_a_trip(tmp_path):
    """The firmware takes its capacitor for a smaller one, and so answers too weakly."""
    content = story(0.2, event(0.1, "load.power", 0), load__power=30, plant__capacitance=300e-6,
                    controller__capacitance=100e-6, controller__trip__voltage=29)
    run = play(tmp_path, content, "none")
    assert run.status == 1 and "over-voltage trip, inside the envelope" in run.summary["reason"]


@pytest.mark.parametrize("power", [2, 3, 4, 5, 7])
def test_the_built_in_controller_notices_a_stuck_output_at_the_edge_of_conduction(tmp_path, power):
    stuck, drop = event(0.01, "sensors.voltage.stuck", True), event(0.011, "load.power", 0)
    run = play(tmp_path, story(0.3, stuck, drop, load__power=power, plant__inductance=200e-6,
                               controller__inductance=216.8e-6))
    assert run.status == 0 and run.summary["regulation"]["output_voltage"]["max"] < 30


def test_a_setting_that_moves_the_output_is_a_bump(tmp_path):
    content = story(0.3, event(0.2, "controller.gamma", 150))
    assert rules(play(tmp_path, content))["no-bump"]["tested"]
    content = story(0.3, event(0.2, "controller.power", 10))
    assert not rules(play(tmp_path, content))["no-bump"]["passed"]


def test_outside_the_envelope_the_output_is_excused_and_the_pass_says_so(tmp_path):
    run = play(tmp_path, story(0.2), "voltage-scale", {"envelope.load.power.to": "10 W"})
    assert run.status == 0 and "asked nothing of the output" in run.summary["reason"]


def test_an_allowance_moves_its_limit(tmp_path):
    run = play(tmp_path, story(0.2), "voltage-scale", {"allowances.regulation": "2.5 %"})
    assert run.status == 0 and rules(run)["regulation"]["tested"]


def test_a_stored_scenario_keeps_its_rules_and_its_envelope(tmp_path):
    content = story(0.01, rules=["dip", "trip-stays"], envelope={"plant": {"diode_drop": "50 %"}})
    stored = play(tmp_path, content).folder / "scenario.yaml"
    assert "plant.diode_drop: {from: 200 mV, to: 600" in stored.read_text()
    assert hil("run", stored, "--lockstep", "--out", tmp_path / "again").returncode == 0
    assert (tmp_path / "again/scenario.yaml").read_text() == stored.read_text()
    again = json.loads((tmp_path / "again/summary.json").read_text())
    assert [entry["rule"] for entry in again["rules"]] == ["trip-stays", "dip"]


@pytest.mark.parametrize(
    "content, message",
    [
        ({"rules": ["overshot"]}, "overshoot"),
        ({"rules": {"dip": True}}, "rules"),
        ({"envelope": {"load.power": {"from": 5, "to": 1}}}, "swap them"),
        ({"envelope": {"load.power": {"from": 5}}}, "`from` with `to`"),
        ({"envelope": {"load.power": "30 W"}}, "{from: A, to: B}"),
        ({"envelope": {"load.powr": {"from": 0, "to": 1}}}, "did you mean load.power"),
        ({"envelope": {"plant.topology": {"from": "buck", "to": "boost"}}}, "sweep"),
        ({"envelope": {"plant.inductance": "150 %"}}, "within the setting's range"),
    ],
)
def test_bad_input_is_refused_with_its_place(tmp_path, content, message):
    run = play(tmp_path, {"duration": 0.01, **content})
    assert run.status == 2 and "story.yaml:" in run.stderr and message in run.stderr


def test_at_its_limit_the_built_in_controller_adds_nothing_to_what_a_rising_input_must(tmp_path):
    content = story(
        0.06,
        event(0.01, "load.resistance", 14),
        event(0.05, "plant.input_voltage", 18, over=0.001),
        plant__input_voltage=12,
        controller__delay=2,
    )
    trace = play(tmp_path, content, settings={"record.every": "100 us"}).trace
    # The sample at 50.1 ms is the first to show the rise, and its duty takes effect at 50.3 ms.
    answered = trace["inductor_current"][503]
    assert answered > 6.4 and trace["inductor_current"][504:].max() < answered


@pytest.mark.parametrize("lasts", [20e-6, 100e-6])
def test_a_short_that_is_over_by_the_next_sample_excuses_its_dip(tmp_path, lasts):
    run = play(tmp_path, story(0.2, event(0.05, "load.resistance", 0.1, for_=lasts)))
    assert run.status == 0 and run.summary["regulation"]["output_voltage"]["min"] < 22.5
