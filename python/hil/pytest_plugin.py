"""The fixture `hil_start`, and the rule that a test cannot pass unless its runs did."""
from __future__ import annotations

import hashlib
import re
import warnings
from collections.abc import Generator, Iterator, Mapping
from pathlib import Path
from typing import Any

import pytest

from .error import Error
from .results import PathLike, Result
from .run import Run, Value, start


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("hil")
    group.addoption("--hil-rig", metavar="FILE", help="what to test on; by default hil's own")
    group.addoption("--hil-real-time", action="store_true", help="instead of lockstep")
    group.addoption("--hil-set", metavar="KEY=VALUE", action="append", default=[],
                    help="override a setting in every run; may be repeated")
    group.addoption("--hil-out", metavar="DIR", default="runs/pytest",
                    help="where each test's folder goes; by default runs/pytest")


def folder_name(test: str) -> str:
    """Readable, and not shared by tests whose names differ only in odd characters."""
    digest = hashlib.sha256(test.encode(errors="replace")).hexdigest()[:8]
    return f"{re.sub(r'[^A-Za-z0-9_.]+', '-', test).strip('.-')[-120:]}-{digest}"


class Caveat(UserWarning):
    """A run passed, but with a doubt that a green test would hide."""


def caveats_of(result: Result) -> list[str]:
    """hil doubts only the variables that an expectation names, and a test may assert on any."""
    summary = result.summary
    caveats = list(summary["caveats"])
    replies = summary.get("variable_replies", 0)
    rare = [name for name, x in summary.get("variables", {}).items() if x["seen"] < replies]
    if rare:
        caveats.append(f"the variables {', '.join(rare)} were not in every reply, and may have "
                       "been anything in between")
    return caveats


class Starter:
    """Called like hil.start(), with the rig, the mode and the folder chosen for the test."""

    def __init__(self, config: pytest.Config, test: str) -> None:
        self._options = config.option
        self._here = config.invocation_params.dir
        self._folder = self._here / config.option.hil_out / folder_name(test)
        self._count = 0
        self._unjudged: list[Run] = []
        self._troubles: list[str] = []
        self._caveats: list[str] = []
        self.reports: list[Path] = []
        self.failed = False

    def __call__(self, scenario: PathLike, set: Mapping[str, Value] | None = None,
                 watch: int | str | None = None) -> Run:
        options = self._options
        self._count += 1
        out = self._folder if self._count == 1 else self._folder / f"run-{self._count}"
        overrides = dict(text.partition("=")[::2] for text in options.hil_set)
        try:
            run = start(scenario, options.hil_rig and self._here / options.hil_rig,
                        not options.hil_real_time, {**(set or {}), **overrides}, out, watch)
        except Error as error:
            self._troubles.append(f"the run did not start: {error}")
            raise
        self._unjudged.append(run)
        self.reports.append(out / "report.html")
        return run

    def end(self, early: bool) -> list[str]:
        """Ends every run, and says what is wrong with those that have not been judged before."""
        troubles, self._troubles = self._troubles, []
        while self._unjudged:
            run = self._unjudged.pop(0)
            try:
                result = run.stop() if early else run.finish()
                self.failed |= result.verdict == "fail"
                if not result.passed:
                    troubles.append(f"the run's verdict is {result.verdict}: {result.reason}\n"
                                    f"report: {result.report}")
                elif caveats := caveats_of(result):
                    self._caveats.append(f"the run passed, BUT {'; and '.join(caveats)}\n"
                                         f"report: {result.report}")
            except Error as error:
                troubles.append(str(error))
        return troubles

    def judge(self) -> None:
        if troubles := self.end(early=False):
            pytest.fail("\n".join(troubles), pytrace=False)
        while self._caveats:
            warnings.warn(self._caveats.pop(0), Caveat, stacklevel=1)


STARTER = pytest.StashKey[Starter]()


@pytest.fixture
def hil_start(request: pytest.FixtureRequest) -> Iterator[Starter]:
    """Starts runs for this test, which cannot pass unless they all do."""
    starter = request.node.stash[STARTER] = Starter(request.config, request.node.nodeid)
    yield starter
    starter.judge()


@pytest.hookimpl(trylast=True)  # type: ignore[misc]
def pytest_runtest_call(item: pytest.Item) -> None:
    """This comes after the test's body, and only if that raised nothing."""
    if STARTER in item.stash:
        item.stash[STARTER].judge()


@pytest.hookimpl(hookwrapper=True)  # type: ignore[misc]
def pytest_runtest_makereport(item: pytest.Item,
                              call: pytest.CallInfo[None]) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if STARTER in item.stash and call.excinfo is not None:
        starter = item.stash[STARTER]
        lines = starter.end(early=True)
        if starter.failed and report.skipped and not hasattr(report, "wasxfail"):
            report.outcome, report.longrepr = "failed", "\n".join(["skipped too late", *lines])
        told = "\n".join([str(report.longrepr), *lines])
        lines += [f"report: {path}" for path in starter.reports if str(path) not in told]
        if lines and hasattr(report.longrepr, "addsection"):
            report.longrepr.addsection("hil", "\n".join(lines))
