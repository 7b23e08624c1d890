"""The pytest fixture and the manual's example, as a user runs them."""
import os
import re
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

from harness import BOOST, ROOT
from installed import call, succeed
from mirror import LIBRARY, mirror_scenario
from scripted import ENVIRONMENT

TESTS = f"""
import pytest

def test_sound(hil_start):
    hil_start({str(BOOST)!r}).advance(0.1)

def test_failed_run(hil_start):
    hil_start({str(BOOST)!r}).set("load.resistance", 0.1)

def test_invalid_run(hil_start):
    with hil_start({str(BOOST)!r}) as run:
        run.stop()

def test_swallowed(hil_start):
    with pytest.raises(Exception):
        hil_start("no such file")

@pytest.mark.parametrize("name", ["a/b", "a b"])
def test_assertion(hil_start, name):
    hil_start({str(BOOST)!r})
    assert False
"""


def pytest_in(folder, *options, **environment):
    return call(sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--hil-set",
                "link.timeout=60 s", *options, cwd=folder,
                env={**os.environ, **ENVIRONMENT, **environment})


def test_only_a_test_whose_runs_passed_can_pass(tmp_path):
    (tmp_path / "test_it.py").write_text(TESTS)
    pytest_in(tmp_path, "-p", "hil.pytest_plugin", "--junit-xml=junit.xml")
    cases = ElementTree.parse(tmp_path / "junit.xml").iter("testcase")
    failures = {case.get("name"): case.findtext("failure") for case in cases}
    assert failures.pop("test_sound") is None
    assert "did not start" in failures.pop("test_swallowed")
    assert "verdict is fail" in failures["test_failed_run"]
    assert "verdict is invalid" in failures["test_invalid_run"]
    reports = {Path(re.search("report: (.*)", text)[1]) for text in failures.values()}
    assert len(reports) == 4 and all(path.exists() for path in reports)


def test_a_caveat_is_a_warning_which_can_be_made_a_failure(tmp_path):
    (tmp_path / "test_it.py").write_text(f"""
def test_it(hil_start):
    hil_start({str(mirror_scenario(tmp_path))!r}, set={{"link.variable_words": 2}})
""")
    options = ["-p", "hil.pytest_plugin", "--hil-set", f"link.library={LIBRARY}"]
    done = pytest_in(tmp_path, *options)
    assert done.returncode == 0 and re.search("BUT .*steps.* not in every reply", done.stdout)
    strict = pytest_in(tmp_path, *options, "-W", "error::hil.pytest_plugin.Caveat")
    assert strict.returncode == 1 and "1 failed" in strict.stdout, strict.stdout


def test_the_manuals_example_with_what_pip_installs(tmp_path):
    (example,) = re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text())
    assert example == (ROOT / "examples/pytest/test_bench.py").read_text()
    for name in ("python", "examples/pytest", "configs/boards"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    succeed(sys.executable, "-m", "pip", "install", "--no-index", "--no-build-isolation",
            "--target", tmp_path / "site", tmp_path)
    version = re.search(r"hil VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
    assert (tmp_path / f"site/hil-{version}.dist-info").exists()
    rig = ROOT / "configs/rigs/virtual-pty.yaml"
    done = pytest_in(tmp_path / "examples/pytest", "--hil-rig", rig,
                     PYTHONPATH=str(tmp_path / "site"))
    assert done.returncode == 0 and "2 passed" in done.stdout, done.stdout
    rigs = list(tmp_path.glob("examples/pytest/runs/pytest/*/rig.yaml"))
    assert len(rigs) == 2 and all("pty" in path.read_text() for path in rigs)


def test_a_skip_does_not_hide_a_failed_run(tmp_path):
    (tmp_path / "test_it.py").write_text(f"""
import pytest

@pytest.mark.parametrize("rating", [1, 100])
def test_it(hil_start, rating):
    hil_start({str(BOOST)!r}, {{"plant.ratings.current": rating}}).finish()
    pytest.skip()
""")
    assert "1 failed, 1 skipped" in pytest_in(tmp_path, "-p", "hil.pytest_plugin").stdout
