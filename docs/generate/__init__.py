"""The pages under docs/ that are computed. `make docs` writes them."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
