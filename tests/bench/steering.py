"""What a viewer of the live page costs the loop, and what a script's call costs."""
import json
import os
import subprocess
import time
from functools import partial
from statistics import median

from harness import BOOST, HIL, run, run_arguments, scenario
from measure import Figure
from pacing import CORE, MARGIN, RIG, SECONDS, beside, in_turns, microseconds, ours
from scripted import ask, start

CALLS = 20_000
ROUNDS = 5
RIGS = {
    "a board that takes no core": {"link.type": "direct"},
    "shm, hold": {"realtime.late_reply": "hold"},
    "shm, wait": {"realtime.late_reply": "wait"},
}


def view(url):
    while not (state := json.loads(ask(url, "/state?awaits=report")[1]))["ended"]:
        if state.get("begun"):
            now = state["time"]
            ask(url, f"/scope?from={now - 2}&to={now}&points=600&lanes=1,6,0,2,10")
        time.sleep(0.1)
    ask(url, "/report.html")


def watched(folder, rig):
    """With a viewer that asks what the page asks, as often, but draws nothing. Like any other
    program on a rig, it keeps off the loop's core."""
    settings = {"duration": SECONDS, "realtime.cpu": CORE, **rig}
    arguments = run_arguments(BOOST, folder / "watched", settings, lockstep=False, rig=RIG)
    cores = os.sched_getaffinity(0)
    with subprocess.Popen([HIL, *map(str, arguments), "--watch", "0"], text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        try:
            os.sched_setaffinity(0, cores - {CORE} or cores)
            view(process.stderr.readline().removeprefix("watch: ").strip())
        finally:
            os.sched_setaffinity(0, cores)
    timing = json.loads((folder / "watched/summary.json").read_text())["timing"]
    assert abs(timing["steps"] * timing["step"] / SECONDS - 1) < 1e-6, "the run was cut short"
    return timing["lateness"]


def viewer(folder):
    """The virtual board spins on a core. With only two it shares that with the viewer, and under
    `wait` the loop is as late as the board."""
    for name, rig in RIGS.items():
        seen, alone = in_turns(partial(watched, folder, rig), partial(ours, folder, rig))
        crowded = "wait" in name and len(os.sched_getaffinity(0)) < 3
        yield beside(f"p99 lateness with a viewer: {name}", "p99", seen, "no live page", alone,
                     None if crowded else MARGIN)


def script(folder):
    calls, periods = [], []
    for _ in range(ROUNDS):
        with start(folder) as steered:
            began = time.perf_counter()
            for _ in range(CALLS):
                steered.advance(steered.period)
                steered.read("output_voltage")
            calls.append((time.perf_counter() - began) / CALLS)
        timing = run(scenario(folder, {"duration": 10}), folder / "plain").summary["timing"]
        periods.append(timing["wall_time"] / timing["exchanges"])
    yield Figure("One `advance` and `read` from Python", microseconds(median(calls)),
                 f"a control period in lockstep, {microseconds(median(periods))}",
                 median(calls) / median(periods), 100)
