"""The circuit simulator's step beside a textbook one, and `hil run` on a deck beside ngspice."""
import csv
import re
import subprocess
import time
from contextlib import suppress
from itertools import product

import numpy as np

from decks import deck_scenario, probes, read, run_ngspice
from harness import BIN, run
from measure import Figure

LARGE = ("dual_active_bridge", "four_phase", "llc")
UNBOUNDED = ("ringing", "ladder")  # They show what parasitics and states cost.
WORST_NANOSECONDS = 10_000
PASSES = 5
SECONDS = 0.02
SAMPLED = 10  # ngspice runs one part in this many.


def best_rows():
    """A virtual machine's neighbours slow it for seconds on end, so the passes lie well apart."""
    passes = [csv.DictReader(subprocess.check_output([BIN / "network-speed"], text=True).split())
              for _ in range(PASSES)]
    for rows in zip(*passes):
        best = min(rows, key=lambda row: float(row["nanoseconds_per_step"]))
        yield {**best, "worst_nanoseconds": min(float(row["worst_nanoseconds"]) for row in rows)}


def steps():
    for row in best_rows():
        name = row["circuit"]
        bounded = not any(word in name for word in UNBOUNDED)
        taken, ratio = float(row["nanoseconds_per_step"]), float(row["textbook_steps"])
        title = f"10 us of {name.replace('_', ' ')}"
        yield Figure(f"{title}, {row['states']} states",
                     f"{taken:.0f} ns, {row['kilobytes']} KiB, {row['kernels']}",
                     f"textbook RK4, {taken / ratio:.0f} ns", ratio,
                     (50 if name in LARGE else 10) if bounded else None)
        if "ladder" not in name:
            worst = float(row["worst_nanoseconds"])
            yield Figure(f"{title}: the worst step", f"{worst:.0f} ns", "the step itself",
                         worst / WORST_NANOSECONDS, 1)


def with_analysis(text, seconds, step=10e-9, tolerance=1e-5):
    return re.sub(r"(?m)^\.tran .*",
                  f".options reltol={tolerance}\n.tran 10u {seconds} 0 {step} uic", text)


def loosest_settings(text, folder):
    """The step and tolerance of ngspice at which the output's first half millisecond stays within
    0.1 %."""
    def output(*settings):
        waves = run_ngspice(with_analysis(text, 5e-4, *settings), folder)
        return np.interp(np.arange(1, 50) * 1e-5, waves["time"], waves[probes(text)[0]])

    reference = output()
    for settings in product((10e-6, 1e-6, 200e-9, 50e-9, 20e-9), (1e-3, 1e-4)):
        with suppress(AssertionError):  # It does not converge with these.
            if np.abs(output(*settings) - reference).max() < 1e-3 * np.abs(reference).max():
                return settings
    return 10e-9, 1e-5


def ngspice_seconds(text, folder):
    start = time.perf_counter()
    run_ngspice(text, folder)
    return time.perf_counter() - start


def beside_ngspice(name, folder):
    """ngspice's time grows in step with the run, so it is spared most of it, and its start-up."""
    text = read(name)
    step, tolerance = loosest_settings(text, folder)
    start, sample = (ngspice_seconds(with_analysis(text, seconds, step, tolerance), folder)
                     for seconds in (1e-5, 1e-5 + SECONDS / SAMPLED))
    theirs = (sample - start) * SAMPLED
    path = deck_scenario(with_analysis(text, SECONDS), folder, {"record.every": "1 ms"})
    ours = min(run(path, folder / "run").summary["timing"]["wall_time"] for _ in range(9))
    return Figure(f"{SECONDS * 1e3:g} ms of {name}: the loop", f"{ours * 1e3:.2f} ms",
                  f"ngspice, {theirs:.2f} s (step {step * 1e9:g} ns, reltol {tolerance:g})",
                  theirs / ours, at_least=500)


def circuits(folder):
    yield from steps()
    for name in ("buck", "four-switch", "dual-active-bridge", "llc"):
        yield beside_ngspice(name, folder)
