"""A firmware that misbehaves never passes, and what it garbles is never applied."""
import sys

import pytest
from harness import ROOT, run, scenario

LOOSE = {"duration": "20 ms", "expect": [{"metric": "undershoot", "max": "50 %"}]}


def run_board(tmp_path, fault, content=None, settings=None, lockstep=True):
    command = f'"{sys.executable}" "{ROOT}/tests/support/bad_board.py" {fault}'
    return run(
        scenario(tmp_path, {**LOOSE, **(content or {})}),
        tmp_path / "out",
        {"link.command": command, "link.retry": "60 s", **(settings or {})},
        lockstep,
    )


def test_the_board_passes_when_it_behaves(tmp_path):
    done = run_board(tmp_path, "none")
    assert done.status == 0, done.stdout
    assert done.summary["firmware"]["name"] == "bad?<b>"
    assert done.summary["timing"]["execution_time"]["max"] == 1e-6
    assert done.trace["power_estimate"][-1] == 20


@pytest.mark.parametrize("lockstep", [True, False])
@pytest.mark.parametrize(
    "fault, counter",
    [
        ("stale", "stale"),
        ("future", "stale"),
        ("repeated", "repeated"),
        ("corrupt", "corrupt"),
        ("echoed", "echoed"),
        ("garbage", "corrupt"),
    ],
)
def test_a_bad_reply_is_counted_and_never_applied(tmp_path, fault, counter, lockstep):
    done = run_board(tmp_path, fault, lockstep=lockstep)
    assert done.status == 0, done.stdout
    counted = {name: count for name, count in done.summary["link"].items() if count}
    assert counted.keys() == {"sent", "received", counter}
    assert counted[counter] == 1
    assert done.trace["duty"].max() == pytest.approx(0.625, abs=1e-4)


@pytest.mark.parametrize("lockstep", [True, False])
@pytest.mark.parametrize(
    "fault, words",
    [
        ("version", "protocol version 99"),
        ("die", "exited with status 7"),
        ("die-at-stop", "exited with status 7"),
        ("reset", "reset"),
        ("watchdog", "watchdog"),
    ],
)
def test_a_broken_board_is_invalid(tmp_path, fault, words, lockstep):
    done = run_board(tmp_path, fault, lockstep=lockstep)
    assert (done.status, done.summary["verdict"]) == (3, "invalid")
    assert words in done.summary["reason"]


@pytest.mark.parametrize("fault", ["silent", "hang", "mirror", "babble"])
def test_a_board_that_does_not_answer_is_invalid(tmp_path, fault):
    done = run_board(tmp_path, fault, settings={"link.timeout": "1 s"})
    assert (done.status, done.summary["verdict"]) == (3, "invalid")
    assert "no answer" in done.summary["reason"]


def test_a_lost_link_keeps_the_trace_so_far(tmp_path):
    done = run_board(tmp_path, "die")
    assert done.trace["time"][-1] == pytest.approx(0.01)
    assert not done.summary["firmware"]["stopped"]


def test_a_program_that_is_not_there(tmp_path):
    done = run(scenario(tmp_path), tmp_path / "out", {"link.command": "./no-such-board"})
    assert done.status == 3
    assert "cannot run ./no-such-board" in done.stdout


@pytest.mark.parametrize("fault, words", [("nan", "not a number"), ("trip-at-stop", "tripped")])
def test_what_fails_whatever_is_expected(tmp_path, fault, words):
    done = run_board(tmp_path, fault)
    assert done.status == 1
    assert words in done.summary["reason"]


@pytest.mark.parametrize("lockstep", [True, False])
def test_a_refused_setting_is_invalid(tmp_path, lockstep):
    events = {"events": [{"at": "5 ms", "set": {"controller.k1": 0.1}}]}
    done = run_board(tmp_path, "refuse", events, lockstep=lockstep)
    assert done.status == 3
    assert "refused a change because of controller.k1" in done.summary["reason"]


def test_a_parameter_that_the_firmware_lacks_is_not_ignored(tmp_path):
    done = run(scenario(tmp_path, {"controller.parameters.gain": 2}), tmp_path / "out")
    assert done.status == 3
    assert "no such parameter" in done.summary["reason"]


def test_a_limit_on_execution_time_holds_in_lockstep_too(tmp_path):
    done = run_board(tmp_path, "none", settings={"limits.execution_time": "0.9 us"})
    assert done.status == 3
    assert "execution_time" in done.summary["reason"]


def test_a_board_that_sits_out_a_long_silence_breaks_its_rule(tmp_path):
    silence = {"at": "2 ms", "for": "7 ms", "set": {"link.silence": True}}
    done = run_board(tmp_path, "none", {"rules": ["link-trip"], "events": [silence]})
    assert done.status == 1 and "rule link-trip" in done.summary["reason"]
