"""Find the cheapest design that meets a service's throughput, availability and integrity.

The public API is what this module names. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from explorer.api import explore
    from explorer.errors import InputError
    from explorer.result.result import Result
    from explorer.spec.loading import load

__version__ = "0.1.0"
__all__ = ["InputError", "Result", "explore", "load"]

# Imported on first use: the command line has to set up numpy and pydantic before they load.
_HOMES = {"InputError": "errors", "Result": "result.result", "explore": "api", "load": "spec.loading"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
