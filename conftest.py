"""Fail a run that leaves tests out: by not collecting a file, or, with --no-skips, by skipping.

Tests that are marked for another system are deselected, and the run ends by saying why.
"""

import re
import sys
from collections import Counter
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent / "tests"
# The start of a skip's message, and why --no-skips lets it pass.
ALLOWED_SKIPS = {
    "set HYBRID_TTS_CORPORA": "the recordings are too large for the repository",
}
_DEFINES_A_TEST = re.compile(rb"^(def test|async def test|class Test)", re.MULTILINE)
_reported = set()  # files whose collection failed or was skipped, which pytest has said
_left_out = Counter()  # tests for another system, by the reason


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that is skipped")


def pytest_configure(config):
    config.addinivalue_line("markers", "windows: runs only on Windows")
    config.addinivalue_line("markers", "not_on_windows(reason): cannot run there, or under Wine")


def _why_not_here(item):
    if sys.platform != "win32":
        return item.get_closest_marker("windows") and "needs Windows; see make test-windows"
    return (mark := item.get_closest_marker("not_on_windows")) and mark.args[0]


def _deselect_for_other_systems(config, items):
    elsewhere = {item: reason for item in items if (reason := _why_not_here(item))}
    config.hook.pytest_deselected(items=list(elsewhere))
    items[:] = [item for item in items if item not in elsewhere]
    _left_out.update(elsewhere.values())
    getattr(config, "workeroutput", {})["left_out"] = dict(_left_out)


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    """Each of xdist's workers collects every test."""
    _left_out.update(Counter(getattr(node, "workeroutput", {}).get("left_out")) - _left_out)


def pytest_terminal_summary(terminalreporter):
    for reason, count in _left_out.most_common():
        terminalreporter.line(f"left out {count}: {reason}")


def _refuse_skip(report, config):
    if report.skipped and config.getoption("no_skips"):
        is_expected_failure = vars(report).pop("wasxfail", None) is not None
        reason = "xfail" if is_expected_failure else report.longrepr[2].removeprefix("Skipped: ")
        if not reason.startswith(tuple(ALLOWED_SKIPS)):
            report.outcome = "failed"
            report.longrepr = f"skipped ({reason}); install what it needs, or see ALLOWED_SKIPS"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return _refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(collector):
    report = yield
    if not report.passed:
        _reported.add(collector.path.resolve())
    return _refuse_skip(report, collector.config)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    """Runs before -k deselects. A failed report, unlike an exception, leaves xdist's workers."""
    asked = [(config.invocation_params.dir / argument).resolve() for argument in config.args]
    if any(map(TESTS.is_relative_to, asked)) and not config.getoption("lf", False):
        seen = {item.path.resolve() for item in items}
        for path in sorted(set(TESTS.rglob("*.py")) - seen):
            is_test = path.name.startswith("test_") or _DEFINES_A_TEST.search(path.read_bytes())
            if is_test and not any(map(path.is_relative_to, _reported)):
                name = path.relative_to(TESTS.parent).as_posix()
                message = f"no test was collected from {name}; check its name and its folder's"
                report = pytest.CollectReport(name, "failed", message, [])
                config.hook.pytest_collectreport(report=report)
    result = yield
    _deselect_for_other_systems(config, items)
    return result
