"""Prints the ratios that the benchmarks put in `extra_info`."""

import pytest

_FIGURES = {}


@pytest.fixture(autouse=True)
def _keep_figures(request, benchmark):
    yield
    if benchmark.extra_info:
        _FIGURES[request.node.name] = benchmark.extra_info


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures")
    for name, figures in _FIGURES.items():
        shown = (f"{key} {round(v, 2) if isinstance(v, float) else v}" for key, v in figures.items())
        terminalreporter.line(f"{name}: {', '.join(shown)}")
