"""hil-nightly and the CI example, with the real `hil suite`. tests/guest fires the timer."""
import json
import os
import signal
import subprocess

import pytest
import yaml
from harness import BUILD, GUARD, ROOT, scenario, wait_until, write_yaml
from installed import call, on_path

NIGHTLY = ROOT / "packaging/hil-nightly"


def expect_at_least(lab, volts, **more):
    scenario(lab / "scenarios", {"expect": [{"metric": "min", "min": volts}], **more})


@pytest.fixture
def lab(tmp_path):
    folder = tmp_path / "the lab"
    (folder / "scenarios").mkdir(parents=True)
    write_yaml(folder / "rig.yaml", {"link.type": "direct", "realtime.priority": 0})
    expect_at_least(folder, 24)
    return folder


def night(lab, *options):
    """Its exit status and its folder."""
    done = call(NIGHTLY, lab, "--lockstep", *options, env=on_path(BUILD))
    return done.returncode, (lab / "results/latest").resolve()


def test_the_first_night_that_passes_stays_the_baseline(lab):
    expect_at_least(lab, 26)
    nights = [night(lab)]
    assert not (lab / "results/baseline").is_symlink()
    expect_at_least(lab, 24)
    nights += [night(lab), night(lab, "--set", "controller.reference=30")]
    statuses, folders = zip(*nights)
    assert statuses == (1, 0, 0) and len(set(folders)) == 3
    assert all((folder / "index.html").exists() for folder in folders)
    assert (lab / "results/baseline").resolve() == folders[1]
    changes = json.loads((folders[2] / "changes.json").read_text())["changes"]
    (change,) = [change for change in changes if change["metric"] == "min of output_voltage"]
    assert (change["was"], change["now"]) == pytest.approx((25, 30), abs=0.1)


@pytest.mark.parametrize("lost", ["rig.yaml", "scenarios", "results/baseline"])
def test_a_night_that_lost_a_part_does_not_pass_or_show_yesterdays_pass(lab, lost):
    assert night(lab)[0] == 0
    (lab / lost).resolve().rename(lab / "elsewhere")
    status, today = night(lab)
    assert status == 2
    assert not any('failures="0" errors="0"' in path.read_text() for path in today.glob("*.xml"))


@pytest.mark.parametrize("band, status", [("3 %", 0), ("0.01 %", 1)])
def test_a_hunt_follows_the_suite_and_its_findings_fail_the_night(lab, band, status):
    hunt = {"extends": str(ROOT / "configs/campaigns/hunt.yaml"), "rules": ["overshoot"]}
    write_yaml(lab / "hunt.yaml", hunt)
    env = {**on_path(BUILD), "HIL_HUNT_OPTIONS": "--cases 20 --longest 0.5s --seed 1 --first"}
    tight = [] if status == 0 else ["--set", "allowances.response=1us"]
    done = call(NIGHTLY, lab, "--lockstep", f"--set=allowances.transient={band}", *tight, env=env)
    assert done.returncode == status
    assert len(list(lab.glob("results/latest/hunt/found/*.yaml"))) == status


def test_a_listing_does_not_become_the_baseline(lab):
    assert night(lab, "--list")[0] == 0
    assert not (lab / "results/baseline").is_symlink()


def test_ctrl_c_makes_the_night_invalid(lab):
    expect_at_least(lab, 24, duration="500 s")
    with subprocess.Popen([NIGHTLY, lab], env=on_path(BUILD), start_new_session=True) as nightly:
        wait_until(lambda: any(lab.glob("results/latest/cases/*/trace.csv")))
        os.killpg(nightly.pid, signal.SIGINT)
        assert nightly.wait(GUARD) == 3
    assert not (lab / "results/baseline").is_symlink()


@pytest.mark.parametrize("arguments", [[], ["--lockstep"], ["absent"]])
def test_bad_usage_makes_nothing(tmp_path, arguments):
    assert call(NIGHTLY, *arguments, cwd=tmp_path).returncode == 2
    assert not any(tmp_path.iterdir())


def test_the_ci_jobs_script_keeps_a_baseline_and_fails_with_the_suite(lab, tmp_path):
    job = yaml.safe_load((ROOT / "packaging/ci/gitlab-ci.yml").read_text())["hil-nightly"]
    env = {**on_path(BUILD), "HOME": tmp_path, "CI_PROJECT_ID": "7"}

    def pipeline():
        return call("sh", "-ec", "\n".join(job["script"]), cwd=lab, env=env).returncode

    assert pipeline() == 0 and not (lab / "results/changes.json").exists()
    expect_at_least(lab, 26)
    assert pipeline() == 1 and (lab / "results/changes.json").exists()
    assert 'failures="1"' in (lab / job["artifacts"]["reports"]["junit"]).read_text()
    assert 'failures="0"' in (tmp_path / "hil-baselines/7/junit.xml").read_text()
