"""Users' names as file names that are safe and distinct on every common file system."""

import re
import unicodedata
from collections.abc import Collection

LONGEST = 60
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def file_stems(names: Collection[str]) -> dict[str, str]:
    """A stem for each name. A name that is safe as it stands has first claim on its own spelling."""
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(names, key=lambda name: (_plain(name) != name, name)):
        stem, count = _plain(name), 1
        while stem.lower() in taken:
            count += 1
            stem = f"{_plain(name)}-{count}"
        stems[name] = stem
        taken.add(stem.lower())
    return stems


def _plain(name: str) -> str:
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", letters).strip("_-")[:LONGEST] or "tier"
    return f"{stem}_tier" if _DEVICES.fullmatch(stem) else stem
