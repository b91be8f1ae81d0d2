"""Runs async tests, and prints an "ok" or "not ok" line for each test."""

import asyncio
import inspect

import pytest

import support

DEADLINE_S = 120
lines = []


def pytest_runtest_logreport(report):
    if report.failed:
        lines.append(f"not ok {report.nodeid}")
    elif report.when == "call" and report.passed:
        lines.append(f"ok {report.nodeid}")


def pytest_collectreport(report):
    if report.failed:
        lines.append(f"not ok {report.nodeid}")


def pytest_terminal_summary(terminalreporter):
    for line in lines:
        terminalreporter.write_line(line)


async def run(test):
    """Closes the test's nodes. An exception that reached the loop and was not taken fails it."""
    asyncio.get_running_loop().set_exception_handler(
        lambda loop, context: support.reported.append(context.get("exception", context)))
    try:
        async with asyncio.timeout(DEADLINE_S):
            await test
    finally:
        while support.nodes:
            async with support.nodes.pop():
                pass
    assert support.reported == []


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    function = pyfuncitem.obj
    if not inspect.iscoroutinefunction(function):
        return None
    support.reported.clear()
    names = inspect.signature(function).parameters
    support.run_patiently(run(function(**{name: pyfuncitem.funcargs[name] for name in names})))
    return True
