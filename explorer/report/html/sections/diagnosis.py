"""Why no design meets the requirements, and what would help."""

from explorer.report.html.shell import Section, render
from explorer.report.requirements import failing_words
from explorer.result.result import Result

ORDER = 0


def section(result: Result) -> Section | None:
    if result.best:
        return None
    body = render("sections/diagnosis.html", result=result, failing=failing_words)
    return Section("diagnosis", "", body, link="Diagnosis")
