"""The frame of every page: templates, style, scripts and the policy that forbids anything else."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from explorer import wording
from explorer.errors import printable
from explorer.report import words

if TYPE_CHECKING:
    from jinja2 import Environment


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    """Its heading; empty for none."""
    body: Markup
    link: str = ""
    """A word or two for the page's menu; empty to stay out of it."""
    style: str = ""
    """CSS of its own. Like `script`, it is trusted: never put a user's text in it."""
    script: str = ""


def asset(name: str) -> str:
    """The text of a file of this package, such as `sections/front.js`."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _readable(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, FunctionLoader, StrictUndefined

    templates = Environment(
        loader=FunctionLoader(asset),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_readable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(wording=wording, words=words)
    return templates


def render(template: str, /, **values: Any) -> Markup:
    """Fill in a template, named by its path in this package."""
    return Markup(_templates().get_template(template).render(values))


def page(title: str, sections: Sequence[Section], *, kicker: str = "", status: str = "") -> str:
    """A whole document. `kicker` is a small line above the title, such as the service's name; `status` is beside it."""
    style = "".join(dict.fromkeys([asset("page.css"), *(section.style for section in sections)]))
    script = "".join(dict.fromkeys([asset("page.js"), *(section.script for section in sections)]))
    document = render(
        "page.html",
        title=title,
        kicker=kicker,
        status=status,
        sections=sections,
        style=Markup(style),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return f"{document}\n"
