"""Self-contained HTML pages: no request leaves them, and they print and read on a phone.

To add a section to the report, add `sections/<name>.py`; it is found by being there:

    ORDER = 45  # see `sections/__init__.py` for the others

    def section(result: Result) -> Section | None:
        if not result.recovery_sites:
            return None
        body = render("sections/sites.html", chart=chart.inline(), table=table(["Site", ">Cost"], rows))
        return Section("sites", "Where to recover", body, link="Recovery")

    def plot(result: Result) -> Chart | None: ...  # optional; `--plot` saves the first chart that a section offers

Templates are Jinja files under this package. They escape all that is not `Markup`, spell out control characters, and
have `wording` and `words` at hand. Classes of `page.css` for general use: `lead` (the paragraph under a heading),
`note` (small print), `callout`, `columns` (side by side on a desk), `scroll` (around what is too wide for a phone).
`parts` has tables, badges and key figures. Anything else goes in the section's own `style`.

Another page is `page(title, sections)`.
"""

from explorer.report.html.parts import Cell, Figure, Row, badge, figures, table
from explorer.report.html.shell import Section, asset, page, render

__all__ = ["Cell", "Figure", "Row", "Section", "asset", "badge", "figures", "page", "render", "table"]
