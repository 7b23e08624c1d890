"""What a run gives, and that it gives the same every time."""
import os
import shutil

import numpy as np
import pytest
from harness import BOOST, hil, run, scenario

BUSY = {
    "seed": 7,
    "sensors.voltage.noise": "20 mV",
    "sensors.current.noise": "10 mA",
    "link.drop": 0.01,
    "link.corrupt": 0.01,
    "link.repeat": 0.01,
    "link.jitter": "30 us",
    "events": [
        {"at": "10 ms", "set": {"load.power": "30 W"}, "for": "40 ms"},
        {
            "at": "20 ms",
            "over": "10 ms",
            "set": {"controller.reference": "24 V", "controller.k1": 0.05},
        },
    ],
    "expect": [{"metric": "rms", "min": "20 V"}],
}


def trace_bytes(done):
    assert done.status == 0, done.stdout + done.stderr
    return (done.folder / "trace.csv").read_bytes()


def test_the_boost_load_step_in_real_time(tmp_path):
    done = run(BOOST, tmp_path, lockstep=False)
    summary = done.summary
    assert (done.status, summary["verdict"], summary["mode"]) == (0, "pass", "realtime")
    assert summary["rig"] == {"link": "pty", "late_reply": "wait"}
    assert summary["firmware"]["port"] == "linux" and summary["firmware"]["stopped"]
    assert done.values[:2] == [pytest.approx(0.086, abs=0.005), pytest.approx(23.90, abs=0.02)]
    timing = summary["timing"]
    assert timing["steps"] == timing["lateness"]["count"] == 100_000
    assert timing["wall_time"] >= 1
    for spread in timing["lateness"], timing["round_trip"]:
        assert 0 <= spread["p50"] <= spread["p99"] <= spread["p999"] <= spread["max"]
    assert np.array_equal(done.timing["exchange"], np.arange(10_000))
    assert (done.timing["outcome"] != "ok").sum() == timing["missed_replies"]
    assert done.timing["round_trip"].max() == timing["round_trip"]["max"]
    assert np.allclose(done.trace["time"], np.arange(10_001) * 1e-4, rtol=0, atol=1e-12)
    for word in "PASS", "Regulation", "Jitter", str(tmp_path):
        assert word in done.stdout


@pytest.mark.parametrize("delay", [0, 1, 3])
@pytest.mark.parametrize("link", ["direct", "pty", "shm"])
@pytest.mark.parametrize("lockstep", [True, False])
def test_every_link_and_both_clocks_give_the_same_bits(tmp_path, lockstep, link, delay):
    path = scenario(tmp_path, {**BUSY, "controller.delay": delay})
    first = run(path, tmp_path / "first")
    second = run(path, tmp_path / "second", {"link.type": link}, lockstep)
    assert trace_bytes(first) == trace_bytes(second)
    assert first.values == second.values


def test_the_seed_matters(tmp_path):
    path = scenario(tmp_path, BUSY)
    assert trace_bytes(run(path, tmp_path / "a")) != trace_bytes(
        run(path, tmp_path / "b", {"seed": 8})
    )


def test_the_stored_scenario_runs_again_anywhere(tmp_path):
    first = run(scenario(tmp_path, BUSY), tmp_path / "first", {"load.power": "21.3 W"})
    before = trace_bytes(first)
    moved = shutil.move(first.folder, tmp_path / "moved")
    assert trace_bytes(run(moved / "scenario.yaml", moved, rig=moved / "rig.yaml")) == before


@pytest.mark.parametrize("delay", [0, 1, 4])
def test_a_duty_takes_effect_after_the_delay(tmp_path, delay):
    done = run(
        scenario(tmp_path, {"controller.delay": delay, "sensors.current.noise": "0.1 A"}),
        tmp_path / "out",
    )
    assert np.array_equal(done.trace["duty"][delay:1000], done.timing["duty"][: 1000 - delay])
    assert done.trace["duty"][:delay] == pytest.approx(0.625)


def test_metrics_see_every_step_and_agree_with_numpy(tmp_path):
    window = {"from": "10 ms", "to": "90 ms", "max": 1000}
    metrics = ["min", "max", "mean", "rms", "peak_to_peak"]
    path = scenario(
        tmp_path,
        {
            "events": [{"at": "20.03 ms", "for": "20 us", "set": {"load.power": "300 W"}}],
            "expect": [{"metric": metric, **window} for metric in metrics]
            + [{"metric": "max", "signal": "load_power", **window}],
        },
    )
    dense = run(path, tmp_path / "dense", {"record.every": "10 us"})
    sparse = run(path, tmp_path / "sparse", {"record.every": "50 ms"})
    v = dense.trace["output_voltage"][1000:9001]
    assert len(sparse.trace) == 3
    assert sparse.values == pytest.approx(
        [v.min(), v.max(), v.mean(), np.sqrt((v**2).mean()), np.ptp(v), 300], abs=1e-6
    )
    # The lowest point lies between two steps.
    assert sparse.trace["output_voltage_min"][1] == dense.trace["output_voltage_min"].min()
    assert 0 <= v.min() - sparse.trace["output_voltage_min"][1] < 1e-6


def test_a_run_with_no_expectations_says_so(tmp_path):
    done = run(scenario(tmp_path), tmp_path / "out")
    assert done.status == 0
    assert "no expectations" in done.summary["reason"] and "no expectations" in done.stdout


def test_a_broken_expectation_fails(tmp_path):
    done = run(BOOST, tmp_path, {"controller.k1": 0.001})
    assert (done.status, done.summary["verdict"]) == (1, "fail")
    assert [check["passed"] for check in done.summary["checks"]] == [True, False, True, True]
    assert "min of output_voltage" in done.summary["reason"]


@pytest.mark.parametrize("rating, value", [("current", "3 A"), ("voltage", "24 V")])
def test_a_rating_fails_a_run_whose_expectations_hold(tmp_path, rating, value):
    done = run(BOOST, tmp_path, {f"plant.ratings.{rating}": value})
    assert done.status == 1 and "rating" in done.summary["reason"]
    assert all(check["passed"] for check in done.summary["checks"])


SHORT = {
    "controller.trip.current": "4 A",
    "events": [{"at": "50 ms", "set": {"load.power": "80 W"}}],
}
TRIP = {"metric": "trip_time", "from": "50 ms", "max": "40 ms", "cause": "over-current"}


@pytest.mark.parametrize(
    "expect, status",
    [
        ([], 1),
        ([TRIP], 0),
        ([{**TRIP, "cause": "over-voltage"}], 1),
        ([{**TRIP, "max": "100 us"}], 1),
        ([{**TRIP, "from": "95 ms"}], 1),
        ([{**TRIP, "from": "0 s", "to": "40 ms"}], 1),
    ],
)
def test_a_trip_passes_only_as_expected(tmp_path, expect, status):
    done = run(scenario(tmp_path, {**SHORT, "expect": expect}), tmp_path / "out")
    assert done.status == status, done.stdout
    trip = done.summary["trip"]
    assert trip["cause"] == "over-current"
    crossed = done.trace["time"][done.trace["inductor_current"] > 4][0]
    assert trip["time"] == pytest.approx(crossed + 100e-6, abs=101e-6)
    assert not done.trace["duty"][done.trace["time"] >= trip["time"]].any()


def test_an_expected_trip_that_never_comes_fails(tmp_path):
    done = run(scenario(tmp_path, {"expect": [TRIP]}), tmp_path / "out")
    assert (done.status, done.values) == (1, [None])


def test_without_out_each_run_gets_a_folder_of_its_own(tmp_path):
    path = scenario(tmp_path, {"name": "../../up"})
    for _ in range(3):
        assert hil("run", path, "--lockstep", cwd=tmp_path).returncode == 0
    assert len(list(tmp_path.glob("runs/scenario-*/summary.json"))) == 3


def test_on_one_core_it_still_runs_and_says_what_it_got(tmp_path):
    core = min(os.sched_getaffinity(0))
    done = run(
        scenario(tmp_path),
        tmp_path / "out",
        {"realtime.cpu": 1023},
        lockstep=False,
        preexec_fn=lambda: os.sched_setaffinity(0, {core}),
    )
    host = done.summary["host"]
    assert done.status == 0
    assert any("core 1023" in note for note in host["notes"])
    if host["cpu"] == core:  # otherwise the machine has an isolated core, which was taken
        assert (host["scheduler"], host["priority"]) == ("SCHED_OTHER", 0)
        assert "only one core" in done.stdout


def test_a_run_of_a_sweep_says_that_it_left_the_cases_out(tmp_path):
    path = scenario(tmp_path, {"sweep": {"load.power": ["10 W", "20 W", "30 W"]}})
    result = run(path, tmp_path / "out")
    assert "`hil suite` runs the 3 cases" in result.stderr
    assert any("only the nominal case" in warning for warning in result.summary["warnings"])


def test_corruption_never_becomes_a_frame_that_the_board_believes(tmp_path):
    """Among 180,000 damaged samples, some stretch of garbage passes a 16-bit CRC."""
    settings = {"duration": 60, "link.corrupt": 0.3, "controller.link_timeout": "none"}
    result = run(scenario(tmp_path, {**settings, "record.every": 1}), tmp_path / "out")
    link = result.summary["link"]
    assert result.status == 0 and 0 < link["injected_drops"] < 100
    assert link["stale"] == link["retries"] == link["target_repeated"] == 0
