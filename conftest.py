"""Fail a run that leaves tests out: by not collecting a file, or, with --no-skips, by skipping."""

import re
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent / "tests"
# The start of a skip's message, and why --no-skips lets it pass.
ALLOWED_SKIPS = {
    "set HYBRID_TTS_CORPORA": "the recordings are too large for the repository",
}
_DEFINES_A_TEST = re.compile(rb"^(def test|async def test|class Test)", re.MULTILINE)
_reported = set()  # files whose collection failed or was skipped, which pytest has said


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that is skipped")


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
    return (yield)
