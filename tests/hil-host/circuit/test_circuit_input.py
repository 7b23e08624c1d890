"""What a scenario may not say of a circuit, and `hil circuit`."""
import re

import pytest

from circuit_files import SAMPLES
from harness import BOARD, hil, run, scenario
from on_circuit import BUCK, buck, event, refusal

NO_CURRENT = {"plant.signals": {"output_voltage": "V(out)"}}
NO_OUTPUT = {"plant.signals": {"inductor_current": "I(L1)"}}
PI = {"controller": {"law": "pi", "reference": "9 V"}}


def at_1ms(changes):
    return {"events": [event("1 ms", changes)]}


@pytest.mark.parametrize("content, message", [
    ({"plant.circuit": "absent.cir"}, "test.yaml:2:.*absent.cir"),
    ({**NO_CURRENT, "plant.inductance": "1 mH"}, "test.yaml.*plant.parts.NAME.inductance"),
    ({"plant.inductance": 1, "plant.parts.L1.inductance": 1}, "gives .*L1.inductance too"),
    ({"plant.parts": {"r1": {"resistance": 1}, "R1": {"fault": "open"}}}, "this is the r1 of line"),
    (at_1ms({"plant.diode_drop": 1}), "plant.parts.NAME.drop"),
    ({"sweep": {"plant.switch_resistance": [1e-3, 2e-3]}}, "not plain which part"),
    ({"plant.model": "averaged"}, "always switched"),
    ({"load.buck.voltage": 5}, "no such load"),
    ({"plant.parts.R7.resistance": 1}, "no such part"),
    (at_1ms({"plant.parts.R7.resistance": 1}), "no part R7"),
    ({"plant.parts.R1.resistence": 1}, "did you mean plant.parts.R1.resistance"),
    (at_1ms({"plant.parts.R1.inductance": 1}), "a resistor has no inductance"),
    (at_1ms({"plant.parts.R1.resistance": 0}), "out of range"),
    (at_1ms({"plant.parts.R1.resistance": 3}), "no effect at 1 ms, because it is 3 Ohm already"),
    ({"plant.parts.R1.fault": "open", **at_1ms({"plant.parts.R1.resistance": 1})}, "fault is open"),
    (at_1ms({"plant.parts.V1.frequency": 50}), "no plant.parts.V1.amplitude"),
    (at_1ms({"plant.parts.L1.saturation.inductance": 1e-6}), "no .*L1.saturation.current"),
    ({"plant.parts.V1.amplitude": 1}, "no frequency"),
    (at_1ms({"plant.parts.C1.series_inductance": 1e-9}), "at 1 ms.*cannot add"),
    (at_1ms({"plant.parts.S1.body_diode.drop": 1}), "no body diode"),
    (at_1ms({"plant.parts.S1.kind": "diode"}), "cannot be varied"),
    (at_1ms({"plant.parts.S1.ratings.current": 1}), "ratings.current"),
    (at_1ms({"plant.pwm.other.dead_time": 1e-7}), "no such channel"),
    ({"plant.pwm.main.dead_time": 0.1}, "half a period"),
    ({"plant.pwm.other.dead_time": 1e-7}, "drives nothing"),
    ({"plant.switching_frequency": None}, "plant.pwm needs it"),
    ({"plant.input_voltage": 9, "plant.parts.V1.voltage": 9}, "plant.parts.V1 alone"),
    ({"plant.source": "R1"}, "R1 is a resistor"),
    ({"plant.signals.duty": "V(out)"}, "use another name"),
    ({"plant.signals.input_current": "V(out)"}, "expected a current"),
    ({"plant.signals.x": "V(nowhere)"}, "no such node"),
    ({**NO_CURRENT, "plant.ratings.current": 5}, "needs the signal inductor_current"),
    ({**NO_CURRENT, "controller.trip.current": 5}, "needs the signal inductor_current"),
    ({**NO_CURRENT, "sensors.current.noise": 1}, "needs the signal inductor_current"),
    ({**NO_CURRENT, **PI}, "needs the signal inductor_current"),
    ({**NO_OUTPUT, "expect": [{"metric": "max", "max": 1}]}, "needs the signal output_voltage"),
    ({**NO_OUTPUT, "load.power": 5}, "nowhere to connect"),
    ({"expect": [{"metric": "max", "signal": "input_current", "max": 1}]}, "signal input_current"),
    ({"plant.signals": {"output_voltage": "V(sw)"},
      "expect": [{"metric": "max", "signal": "load_power", "max": 1}]}, "load_power stays 0"),
    ({"controller": {"law": "pi", "reference": "30 V"}, "plant.start": "rest"}, "no duty holds"),
    ({"controller": {"reference": "9 V"}}, "buck-boost only"),
    ({**PI, "plant.signals": {"output_voltage": "V(out)", "inductor_current": "I(R1)"}},
     "pi needs plant.topology"),
])
def test_refusals(tmp_path, content, message):
    assert re.search(message, refusal(buck(tmp_path, content)))


def test_two_sources_need_a_choice(tmp_path):
    text = BUCK + "V2 b 0 5\nR2 b out 10\n"
    assert "plant.source" in refusal(buck(tmp_path, {"plant.input_voltage": 9}, text))
    path = buck(tmp_path, {"plant.input_voltage": 9, "plant.source": "V2"}, text)
    assert run(path, tmp_path / "out").trace["input_voltage"] == pytest.approx(9)


@pytest.mark.parametrize("key", ["plant.start=rest",
                                 "plant.parts.R1.resistance=1", "plant.signals.a=V(a)"])
def test_the_built_in_plant_has_no_parts(tmp_path, key):
    assert "there is no circuit" in refusal(scenario(tmp_path), "--set", key)


def test_a_circuit_replaces_the_converter_of_a_board(tmp_path):
    done = run(buck(tmp_path, {"extends": str(BOARD)}), tmp_path / "out")
    assert "replace the inherited plant.inductance, plant.capacitance" in done.stderr
    assert "  inductance: 47 uH" in (done.folder / "scenario.yaml").read_text()
    assert done.trace["input_voltage"] == pytest.approx(15)


def test_check_speaks_of_real_time(tmp_path):
    done = hil("check", buck(tmp_path))
    assert done.returncode == 0 and re.search("can(not)? hold real time", done.stdout + done.stderr)


@pytest.mark.parametrize("name", sorted(path.name for path in SAMPLES.iterdir()))
def test_the_first_scenario_runs(tmp_path, name):
    done = hil("circuit", SAMPLES / name, "--out", tmp_path)
    assert done.returncode == 0 and re.search(r"(?m)^kept +V\w+ +voltage-source", done.stdout)
    result = run(tmp_path / "scenario.yaml", tmp_path / "out", {"duration": "1 ms"})
    assert result.status == 0 and result.trace["output_voltage"].max() > 1
    deck = (tmp_path / "simulated.cir").read_text()
    assert hil("circuit", tmp_path / "scenario.yaml", "--out", tmp_path / "b").returncode == 0
    assert (tmp_path / "b/simulated.cir").read_text() == deck


def test_a_missing_model_becomes_a_line_to_fill_in_or_comes_from_the_library(tmp_path):
    text = (SAMPLES / "boost.asc").read_bytes().replace(b"Value ideal", b"Value SS34")
    (tmp_path / "boost.asc").write_bytes(text)
    done = hil("circuit", "boost.asc", "--out", "first", cwd=tmp_path)
    assert done.returncode == 2 and re.search(r"boost.asc:\d+: D1.*plant.parts.D1", done.stderr)
    path = tmp_path / "first/scenario.yaml"
    edited = path.read_text().replace("... V", "0.4 V").replace("... Ohm", "10 mOhm")
    path.write_text(edited)
    assert run(path, tmp_path / "out").status == 0

    (tmp_path / "lib/cmp").mkdir(parents=True)
    (tmp_path / "lib/cmp/standard.dio").write_text(".model SS34 D(Ron=10m Vfwd=.4)\n")
    done = hil("circuit", "boost.asc", "--out", "first", "--library", "lib", cwd=tmp_path)
    assert done.returncode == 0 and (tmp_path / "first/scenario.yaml.old").read_text() == edited
    assert run(path, tmp_path / "again").status == 0
    assert (tmp_path / "again/trace.csv").read_text() == (tmp_path / "out/trace.csv").read_text()


def test_what_is_no_circuit_leaves_no_folder(tmp_path):
    done = hil("circuit", tmp_path / "absent.asc", "--out", tmp_path / "first")
    assert done.returncode == 2 and "absent.asc" in done.stderr and not list(tmp_path.iterdir())


def test_libraries_may_be_several_and_have_subfolders(tmp_path):
    text = (SAMPLES / "boost.asc").read_bytes().replace(b"Value ideal", b"Value SS34")
    assert b"SYMBOL ind " in text
    (tmp_path / "boost.asc").write_bytes(text.replace(b"SYMBOL ind ", b"SYMBOL Coil "))
    coil = "Version 4\nSYMATTR Prefix L\nPIN 16 16 NONE 0\nPIN 16 96 NONE 0\n"
    files = {"one/cmp/standard.dio": ".model SS34 D(Ron=10m Vfwd=.4)\n",
             "my own/sym/a/b/coil.asy": coil,
             "my own/odd/res.asy": coil}  # It does not stand in for the stock symbol.

    def listing():
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content)
        return hil("circuit", "boost.asc", "--out", "first", "--library", "one",
                   "--library", "my own", cwd=tmp_path)

    done = listing()
    assert done.returncode == 0 and "differs" not in done.stderr
    assert re.search(r"(?m)^kept +R\w+ +resistor", done.stdout)
    assert run(tmp_path / "first/scenario.yaml", tmp_path / "out").status == 0
    files["my own/z/coil.asy"] = coil + "PIN 0 0 NONE 0\n"
    assert re.search("a/b/coil.asy is read, though .*z/coil.asy differs", listing().stderr)


def test_a_projects_own_library_is_found_and_named(tmp_path):
    (tmp_path / "lib").mkdir()  # It has nothing of use.
    (tmp_path / "models").mkdir()
    (tmp_path / "models/parts.lib").write_text(".model SS34 D(Ron=10m Vfwd=.4)\n")
    (tmp_path / "boards/a").mkdir(parents=True)
    path = tmp_path / "boards/a/a.cir"
    path.write_text("title\nV1 a 0 5\nD1 a out SS34\nR1 out 0 1\n.lib C:\\me\\parts.lib\n")
    done = hil("circuit", path, "--out", tmp_path / "first")
    assert done.returncode == 0 and re.search("Library .*/models has", done.stdout)
    volts = run(tmp_path / "first/scenario.yaml", tmp_path / "out").trace["output_voltage"]
    assert volts[-1] == pytest.approx(4.6 / 1.01)
