"""The report of one result, put together from the modules in `sections`."""

import pkgutil
from importlib import import_module
from types import ModuleType

from explorer.report import words
from explorer.report.charts import Chart
from explorer.report.html import sections
from explorer.report.html.headline import headline, verdict
from explorer.report.html.shell import page
from explorer.result.result import Result


def _modules() -> list[ModuleType]:
    found = [import_module(f"{sections.__name__}.{name}") for _, name, _ in pkgutil.iter_modules(sections.__path__)]
    return sorted((module for module in found if hasattr(module, "ORDER")), key=lambda m: (m.ORDER, m.__name__))


def report_page(result: Result) -> str:
    shown = [section for module in _modules() if (section := module.section(result))]
    return page(headline(result), shown, kicker=words.clipped(result.name or "", 200), status=verdict(result))


def main_chart(result: Result) -> Chart | None:
    """The chart that `--plot` saves."""
    return next(filter(None, (module.plot(result) for module in _modules() if hasattr(module, "plot"))), None)
