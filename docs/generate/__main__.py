"""Write the computed pages."""

from docs.generate import ROOT, reproduced, spec
from explorer.files import write_text

for name, page in (("spec.md", spec.page), ("reproduced.md", reproduced.page)):
    write_text(ROOT / "docs" / name, page())
    print(f"Wrote docs/{name}")
