"""Telling planned maintenance from failures."""

import re

from explorer.measure.records import Record, Records

_KINDS = re.compile(
    r".*(?:impact|type|category|kind|class|classification|severity|status|state|cause|reason|level|tags|labels|event)"
)
_TITLES = ("title", "name", "summary", "description", "incident", "note", "notes", "comment")
_FLAGS = re.compile(r"(?:is)?(?:planned|scheduled|maintenance)(?:maintenance|outage)?")
_KIND = re.compile(
    r"^(?:(?:under|in|routine|preventive)[ _-])?maint(?:enance)?(?:\W*_?(?:window|start|end|planned|scheduled)\)?)?$"
    r"|^(?:planned|scheduled)(?:$|[ _-]?(?:maint|outage|down|work|upgrade|reboot|restart))",
    re.IGNORECASE | re.MULTILINE,
)
# Only at the start: an "outage after scheduled maintenance" is a failure.
_TITLE = re.compile(r"\W*(?:(?:planned|scheduled)\b.{0,40}\bmaintenance|maintenance(?: window)?\W*$)", re.IGNORECASE)
_GONE_WRONG = re.compile(r"fail|overr[au]n|unexpected|unplanned|caus", re.IGNORECASE)


class Planned:
    """Tells whether a record is of planned work: by a flag, or else by its category or its title."""

    def __init__(self, records: Records) -> None:
        self.kinds = list(filter(_KINDS.fullmatch, records.headings))
        self.flags = list(filter(_FLAGS.fullmatch, records.headings))
        self.titles = [column for column in _TITLES if column in records.headings]

    def __call__(self, record: Record) -> bool:
        if flags := [flag for column in self.flags if (flag := record.get(column, "").strip().lower())]:
            return any(flag in ("true", "yes", "y", "1", "x", "planned", "scheduled") for flag in flags)
        titles = (record.get(column, "")[:200] for column in self.titles)
        return (
            bool(record.get("scheduledfor"))
            or any(_KIND.search(record.get(column, "").strip()) for column in self.kinds)
            or any(_TITLE.match(title) and not _GONE_WRONG.search(title) for title in titles)
        )
