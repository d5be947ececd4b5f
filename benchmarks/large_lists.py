"""Peak memory and CPU time of `explore prices --json` on generated lists.

python benchmarks/large_lists.py [MEGABYTES]
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path

AWS_COLUMNS = ["TermType", "Unit", "PricePerUnit", "Instance Type", "Region Code", "Operating System", "vCPU"]


def aws() -> Iterator[str]:
    """90 columns, as the real list has. Every row is a new on-demand price, which is the worst case."""
    yield ",".join(AWS_COLUMNS + [f"Detail {number}" for number in range(83)]) + "\n"
    for row in count():
        yield f"OnDemand,Hrs,{0.01 + row / 1e6:.10f},type{row}.large,region-{row % 30},Linux,2" + ',"text"' * 83 + "\n"


def azure() -> Iterator[str]:
    yield '{"Items": [\n'
    same = {"serviceName": "Virtual Machines", "type": "Consumption", "unitOfMeasure": "1 Hour"}
    same |= {f"detail{number}": "some text of this length" for number in range(14)}
    for row in count():
        own = {"armSkuName": f"Standard_D2s_v5_{row}", "retailPrice": 0.01 + row / 1e6, "armRegionName": f"r{row % 30}"}
        yield ("," if row else "") + json.dumps(own | same) + "\n"


def main(megabytes: float) -> None:
    for name, lines, end in (("AWS CSV", aws(), ""), ("Azure JSON", azure(), "]}")):
        with tempfile.TemporaryDirectory() as folder:
            path, size, rows = Path(folder) / "list", 0, -1
            with path.open("w") as file:
                while size < megabytes * 1e6:
                    size, rows = size + file.write(next(lines)), rows + 1
                file.write(end)
            command = [sys.executable, "-m", "explorer", "prices", str(path), "--json"]
            _, status, used = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        if status:
            sys.exit(f"{name} was not read")
        peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        print(
            f"{name}: {rows:,} prices, {peak:.0f} MB at most, {used.ru_utime + used.ru_stime:.0f} s of CPU", flush=True
        )


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 500)
