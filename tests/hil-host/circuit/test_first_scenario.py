"""The scenario that `hil circuit` writes must not pass by mending the file in silence."""
import pytest

from harness import hil, run
from on_circuit import BUCK, MODELS

UPPER = "Vg1 g1 0 PULSE(0 1 0 1n 1n 4.999u 10u)\n"
LOWER = "Vg2 g2 0 PULSE(0 1 5.1u 1n 1n 4.799u 10u)\n"


def first(folder, text):
    (folder / "circuit.cir").write_text("title\n" + text + ".tran 1m\n")
    done = hil("circuit", folder / "circuit.cir", "--out", folder)
    return done, folder / "scenario.yaml"


@pytest.mark.parametrize("part", ["X2 out 0 v3 LDO\nR2 v3 0 1\n",
                                  "T1 out 0 far 0 Z0=50 Td=1n\nR2 far 0 1\n"])
def test_only_the_user_leaves_a_part_out(tmp_path, part):
    done, path = first(tmp_path, BUCK + UPPER + LOWER + part)
    assert done.returncode == 2 and "may carry power" in done.stderr
    assert hil("check", path, "--lockstep").returncode == 2
    path.write_text(path.read_text().replace("# plant.parts.", "plant.parts."))
    assert run(path, tmp_path / "out").status == 0


@pytest.mark.parametrize("start, width, overlap, status", [
    ("5.1u", "4.799u", None, 0),
    ("4.99u", "4.799u", "10 ns", 0),
    ("4.7u", "5.199u", "300 ns", 1),
    ("5.2u", "4.999u", "200 ns", 1),  # as much dead time at one edge as overlap at the other
])
def test_gates_that_overlap_in_the_file(tmp_path, start, width, overlap, status):
    done, path = first(tmp_path, BUCK + UPPER + f"Vg2 g2 0 PULSE(0 1 {start} 1n 1n {width} 10u)\n")
    assert f"on together for {overlap}" in done.stderr if overlap else "together" not in done.stderr
    result = run(path, tmp_path / "out")
    assert result.status == status
    assert ("shoot-through" in result.summary["reason"]) == bool(status)


def test_a_drive_that_is_too_weak_is_named(tmp_path):
    done, path = first(tmp_path, BUCK + UPPER.replace("(0 1", "(0 0.4") + LOWER)
    assert "past its threshold" in done.stderr and "past its threshold" in path.read_text()


def test_the_output_is_not_inside_a_battery(tmp_path):
    text = BUCK.replace("R1 out 0 3", "R1 out cell 2\nV2 cell 0 3")
    assert 'output_voltage: "V(out)"' in first(tmp_path, text + UPPER + LOWER)[1].read_text()


def test_a_forward_converter_senses_its_choke(tmp_path):
    text = MODELS + UPPER + """V1 in 0 48
S1 in a g1 0 fet
S2 b 0 g1 0 fet
D3 0 a ideal
D4 b in ideal
Lp a b 400u
Ls c 0 100u
K1 Lp Ls 1
D1 c k ideal
D2 0 k ideal
L1 k out 47u
C1 out 0 22u
R1 out 0 5
"""
    assert 'inductor_current: "I(L1)"' in first(tmp_path, text)[1].read_text()


def test_a_leg_shorts_a_capacitor_whose_resistance_is_drawn(tmp_path):
    text = BUCK.replace("V1 in 0 24", "V1 raw 0 24\nL0 raw in 1u\nC0 in e 47u\nR0 e 0 0.15")
    path = first(tmp_path, text + UPPER + UPPER.replace("g1", "g2"))[1]
    assert "S2 shorted C0" in run(path, tmp_path / "out").summary["reason"].replace("S1", "S2")


@pytest.mark.parametrize("pulse, words, on, off", [
    ("0.5m 1n 1n 5u 10u", "begins the pulses of pwm1 at 500 us", -1, 45),
    ("0 1n 1n 5u 10u 10", "ends the pulses of pwm1 at 100 us", 9, -1)])
def test_a_late_start_and_a_count_of_cycles_are_kept(tmp_path, pulse, words, on, off):
    text = BUCK.replace("S2 sw 0 g2 0 fet", f"Vg1 g1 0 PULSE(0 1 {pulse})")
    done, path = first(tmp_path, text)
    assert words in done.stderr and words in path.read_text()
    volts = run(path, tmp_path / "out").trace["output_voltage"]
    assert volts[on] > 5 and abs(volts[off]) < 0.1


def test_a_count_of_cycles_that_outlasts_the_analysis_is_no_bar_to_a_channel(tmp_path):
    done, path = first(tmp_path, BUCK + (UPPER + LOWER).replace("10u)", "10u 1000)"))
    assert "\n  pwm:" in path.read_text() and "pulses of" not in done.stderr


def steered(*switches):
    """Each has a driver that nothing can follow."""
    return MODELS + "V1 in 0 24\n" + "".join(
        f"S{n} {ends} g{n} 0 fet\nB{n} g{n} 0 V=V(out)<5\n" for n, ends in enumerate(switches, 1))


@pytest.mark.parametrize("text, volts", [
    (steered("in a", "a 0", "in b", "b 0") + "L1 a out 1u\nR1 out b 10\n", 24),  # a full bridge
    (steered("in a", "a out", "out b", "b 0") + "C2 a b 10u\nC1 out 0 10u\nR1 out 0 100\n", 12),
    (steered("in a", "a 0", "in b", "b 0")
     + "L1 a out 9u\nL2 b out 9u\nC1 out 0 10u\nR1 out 0 1\n", 12),
    (steered("in a", "a 0") + "L1 a out 9u\nC1 out 0 50u\nRload out c 1\nS9 c 0 h 0 fet\n"
     "Vh h 0 PULSE(0 1 5m 1n 1n 1)\nR2 out 0 20k\n", 12),  # The load comes only later.
])
def test_switches_that_share_one_duty_make_an_output_and_short_nothing(tmp_path, text, volts):
    done = run(first(tmp_path, text)[1], tmp_path / "out")
    assert done.status == 0, done.stdout
    assert abs(done.trace["output_voltage"][-40:]).mean() == pytest.approx(volts, rel=0.15)


def test_weak_drives_of_several_legs_get_a_channel(tmp_path):
    text = BUCK + "S3 in b g3 0 fet\nL2 b out 47u\nD3 0 b ideal\n" + LOWER
    text += UPPER.replace("(0 1", "(0 0.4")
    text += UPPER.replace("g1", "g3").replace("(0 1 0", "(0 0.4 3u")
    assert run(first(tmp_path, text)[1], tmp_path / "out").status == 0


def test_a_switch_without_its_small_inductance_is_a_caveat(tmp_path):
    path = first(tmp_path, BUCK.replace("Roff", "Lser=10n Roff") + UPPER + LOWER)[1]
    assert "S1 is without its Lser of 10 nH" in run(path, tmp_path / "out").summary["reason"]
