"""`hil hunt`: what it finds and keeps, and that it comes out the same however it is run."""
import signal
import subprocess

import pytest
from hardware import started, uart_rig
from harness import BIN, GUARD, PATIENT, ROOT, hil, overrides, wait_until, write_yaml
from hunts import HUNT, Hunt, command, hunt, launch
from suites import script

SMALL = ["--cases", 20, "--seed", 2, "--longest", "0.6s"]
DEFECT = "no-soft-start"
BOARD = {
    "plant": {"topology": "buck", "input_voltage": 48, "inductance": 100e-6, "capacitance": 1e-3},
    "controller": {"law": "pi", "reference": 12, "current_limit": 8, "trip.voltage": 15},
}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return hunt(tmp_path_factory.mktemp("hunt") / "out", *SMALL, "--jobs", 1, defect=DEFECT)


def test_a_clean_hunt_says_what_it_covered_and_what_it_did_not(tmp_path):
    patient = "--set=controller.link_timeout=none"
    done = hunt(tmp_path / "out", "--cases", 6, "--longest", "0.6s", patient)
    assert done.status == 0 and done.found == {} and "failure" not in done.outcomes
    covered = done.header["covered"]
    assert covered["seconds"] == pytest.approx(sum(one["story"]["duration"] for one in done.cases))
    assert covered["events"] == sum(len(case["story"]["events"]) for case in done.cases)
    assert "link-trip" in done.header["untested"] and ("link-trip", "skipped") in done.junit
    assert "link-trip" in done.stdout.split("never put to the test: ")[1]
    assert "pairs of state and event" in done.index.text


def test_each_finding_is_a_small_scenario_that_fails_alone(found, tmp_path):
    assert found.status == 1 and ("soft-start", "failure") in found.junit
    findings = found.header["findings"]
    assert sorted(found.found) == sorted(f"{finding['name']}.yaml" for finding in findings)
    assert sum(finding["cases"] for finding in findings) == found.header["counts"]["fail"]
    (start,) = [finding for finding in findings if finding["rule"] == "soft-start"]
    assert start["story"]["events"] == [] and start["story"]["duration"] < 0.05
    assert list(start["story"]["start"]) == ["plant.initial.voltage"]
    for name, text in found.found.items():
        (tmp_path / name).write_text(text)
        again = command(DEFECT, tmp_path / "run", "run", tmp_path / name, "--lockstep")
        assert again.status == 1 and f"rule {name.rsplit('-', 1)[0]} at" in again.stdout
        assert command("none", tmp_path / "run", "run", tmp_path / name, "--lockstep").status == 0
    assert all((found.folder / link).exists() for link in found.index.links)


def test_jobs_and_shards_change_nothing(found, tmp_path):
    assert hunt(tmp_path / "jobs", *SMALL, "--jobs", 3, defect=DEFECT).results == found.results
    shards = [tmp_path / str(n) for n in range(4)]  # one more than there are trails
    for n, shard in enumerate(shards):
        hunt(shard, *SMALL, "--shard", f"{n + 1}/4", defect=DEFECT)
    merged = command(None, tmp_path / "merged", "merge", *reversed(shards))
    assert merged.results == found.results
    assert all((merged.folder / link).exists() for link in merged.index.links)
    missing = command(None, merged.folder, "merge", *shards[1:])
    assert missing.status == 2 and "shard 1/4 is missing" in missing.stderr
    missing.assert_no_pass()
    (shards[1] / "cases.jsonl").write_text("")
    damaged = command(None, merged.folder, "merge", *shards)
    assert damaged.status == 3 and "case 2 is missing" in damaged.stdout


def test_first_stops_at_the_lowest_case_that_fails(found, tmp_path):
    first = hunt(tmp_path / "out", *SMALL, "--first", "--jobs", 3, defect=DEFECT)
    lowest = next(case["case"] for case in found.cases if case["verdict"] == "fail")
    assert first.status == 1 and len(first.cases) == lowest and len(first.found) == 1


def test_another_seed_draws_other_stories_inside_the_envelope(found, tmp_path):
    other = hunt(tmp_path / "out", "--cases", 4, "--longest", "0.6s", "--seed", 7)
    stories = [case["story"] for case in found.cases]
    assert all(case["story"] not in stories for case in other.cases)
    powers = [story["start"].get("load.power", 20) for story in stories]
    powers += [e["value"] for story in stories for e in story["events"] if e["key"] == "load.power"]
    assert min(powers) == 0 and max(powers) == 30
    assert {case["aim"] for case in found.cases} > {"fresh"}


def test_the_pages_are_made_again_byte_for_byte(found, tmp_path):
    again = command(None, tmp_path / "again", "report", found.folder)
    assert again.status == 0 and again.found == found.found
    for name in ("index.html", "junit.xml"):
        assert (again.folder / name).read_bytes() == (found.folder / name).read_bytes()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_hunt_keeps_its_findings_and_resumes(found, tmp_path, how):
    """The reset before the first try at shrinking holds the hunt up."""
    out, log, gate = tmp_path / "out", tmp_path / "resets", tmp_path / "gate"
    held = f"[ -e {gate} ] && ls {out}/found | grep -q yaml"
    reset = f"echo >>{log}\nwhile {held}; do sleep 0.02; done"
    options = overrides({"reset.command": script(tmp_path / "reset", reset), "reset.delay": 0})
    program, env = launch(DEFECT)
    words = [program, "hunt", HUNT, *SMALL, "--first", *overrides(PATIENT), *options, "--out", out]
    gate.touch()
    with subprocess.Popen([str(word) for word in words], env=env) as process:
        wait_until(lambda: (out / "hunt.json").exists() and Hunt(0, "", "", out).header["findings"])
        process.send_signal(how)
        stopped = Hunt(process.wait(GUARD), "", "", out)
    gate.unlink()
    stopped.assert_no_pass()
    (kept,) = stopped.found
    assert command(DEFECT, tmp_path / "run", "run", out / "found" / kept, "--lockstep").status == 1
    done = hunt(out, *SMALL, "--first", *options, defect=DEFECT)
    assert done.status == 1 and f"{len(done.cases)} finished cases are kept" in done.stderr
    assert done.found == {kept: found.found[kept]}
    assert len(log.read_text()) > len(done.cases), "each try begins with a reset"


def test_the_next_hunt_removes_only_its_own_findings(tmp_path):
    out = tmp_path / "out"
    (text,) = hunt(out, *SMALL, "--first", defect=DEFECT).found.values()
    (out / "found/mine.yaml").write_text(text)
    assert hunt(out, "--cases", 1, "--longest", "0.6s").found == {"mine.yaml": text}
    refused = hunt(out, "--rig", "missing.yaml")
    assert refused.status == 2
    refused.assert_no_pass()


def test_a_board_on_a_serial_port_gives_the_same_cases(tmp_path):
    options = ["--cases", 2, "--longest", "0.3s"]
    with started(BIN / "hil-target", "--pty") as board:
        wired = hunt(tmp_path / "wired", *options, "--rig", uart_rig(tmp_path, board.greeting))
    direct = hunt(tmp_path / "direct", *options)
    assert wired.status == 0 and wired.header["covered"] == direct.header["covered"]


def test_even_the_shortest_hunt_holds_a_story_to_the_ratings(tmp_path):
    done = hunt(tmp_path / "out", "--cases", 1, "--longest=0.5s", "--set=plant.ratings.voltage=5V")
    assert done.status == 1 and "passed its rating" in done.header["findings"][0]["text"]


def test_a_rig_that_cannot_vouch_is_never_clean(tmp_path):
    done = hunt(tmp_path / "out", "--set", "link.type=pty", "--set", "link.command=false")
    assert done.status == 3 and done.found == {} and "mend the rig" in done.stdout
    assert any((done.folder / "invalid").iterdir())
    done.assert_no_pass()


@pytest.mark.parametrize(
    "envelope, message",
    [
        (None, "missing or empty"),
        ({}, "missing or empty"),
        ({"load.power": {"from": 0, "to": 120}}, "with load.power = 120 W: the load draws 10 A"),
        ({"plant.input_voltage": {"from": 10, "to": 50}}, "no duty"),
        ({"controller.reference": {"from": 5, "to": 16}}, "not below controller.trip.voltage"),
    ],
)
def test_an_empty_or_impossible_envelope_is_refused(tmp_path, envelope, message):
    content = BOARD if envelope is None else {**BOARD, "envelope": envelope}
    done = hunt(tmp_path / "out", path=write_yaml(tmp_path / "board.yaml", content))
    assert done.status == 2 and "board.yaml: envelope: " in done.stderr and message in done.stderr
    assert not done.folder.exists()


def test_a_board_with_an_envelope_is_enough(tmp_path):
    content = {**BOARD, "rules": ["trip-stays"], "envelope": {"load.power": {"from": 0, "to": 60}}}
    path = write_yaml(tmp_path / "board.yaml", content)
    done = hunt(tmp_path / "out", "--cases", 4, "--longest=0.4s", path=path)
    assert done.status < 2 and len(done.cases) == 4
    assert [rule["rule"] for rule in done.header["plan"]["rules"]] == ["trip-cause", "trip-stays"]


@pytest.mark.parametrize("option", ["--cases=0", "--seed=1.5", "--longest=1ms", "--shard=3/2"])
def test_a_bad_option_is_named(tmp_path, option):
    done = hil("hunt", HUNT, option, cwd=tmp_path)
    assert done.returncode == 2 and option.split("=")[0] in done.stderr
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("link", ["pty", "shm"])
def test_lines_that_this_hunt_never_reached_are_shown(tmp_path, link):
    source, program = ROOT / "tests/configs/seeded", tmp_path / "board"
    names = ["target-fw/ports/linux/libhil_linux.a", "target-fw/libhil_firmware.a"]
    libraries = [BIN.parent / name for name in [*names, "protocol/libhil_protocol.a"]]
    if b"__asan" in libraries[0].read_bytes():
        pytest.skip("these libraries need a sanitizer's runtime")
    build = ["cc", "--coverage", f"-I{ROOT}", source / "seeded.c", source / "board.c", *libraries]
    subprocess.run([*build, "-lm", "-o", program], check=True, cwd=tmp_path)

    def unreached(defect):
        rig = {"link.type": link, "link.command": f"env SEEDED_DEFECT={defect} {program}"}
        done = hunt(tmp_path / "out", "--cases", 1, "--longest=0.3s", *overrides(rig))
        assert f"lines of {source / 'seeded.c'}: " in done.stdout
        lines = done.header["code"][str(source / "seeded.c")]["unreached"].values()
        assert all(line in done.index.text for line in lines)
        return lines

    seeded, regular = "now.input = 15.0F;", "cascade->last_voltage = now.voltage;"
    assert not {seeded, regular} & set(unreached("fixed-input"))
    assert {seeded, regular} & set(unreached("none")) == {seeded}
