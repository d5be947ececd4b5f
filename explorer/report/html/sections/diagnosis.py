"""Why no design meets the requirements, and what would help."""

from explorer.report.html.shell import Section, render
from explorer.result.result import Result

ORDER = 0


def section(result: Result) -> Section | None:
    if result.best:
        return None
    return Section("diagnosis", "", render("sections/diagnosis.html", result=result), link="Diagnosis")
