"""The part of the reproduced results that is about Silva et al."""

from pathlib import Path

from explorer import load
from explorer.solvers.phase_type import Transfer
from explorer.solvers.recovery import time_for_all

SPEC = Path(__file__).parents[2] / "specs" / "recovery.yaml"
RECOVERED_BY, BACKED_UP_IN = (1, 2, 3, 4), (0.2, 0.4)
PAPER = {  # its Tables 2 and 3, at those hours
    "zurich": ("Zurich", (0.5539, 0.9369, 0.9946, 0.9998), (0.9801, 0.9999)),
    "vienna": ("Vienna", (0.4370, 0.9187, 0.9909, 0.9989), (0.7715, 0.9998)),
    "new_york": ("New York", (0.2028, 0.9183, 0.9837, 0.9973), (0.0449, 0.7235)),
    "rio_de_janeiro": ("Rio de Janeiro", (0.0027, 0.6636, 0.9501, 0.9913), (0.0019, 0.3062)),
    "sydney": ("Sydney", (0.0003, 0.5424, 0.9326, 0.9903), (0.0001, 0.0019)),
}


def section() -> str:
    plan = load(SPEC).disaster_recovery
    assert plan and plan.image_size and plan.backup_size
    ours: dict[str, list[float]] = {}
    for name in PAPER:
        site = plan.sites[name]
        image = Transfer(plan.image_size / site.rate, site.sd / site.rate, plan.success)
        backup = image._replace(mean=plan.backup_size / site.rate)
        recovered = time_for_all(image, plan.images, plan.images, plan.start, plan.detect)
        backed_up = time_for_all(backup, plan.images, plan.images, plan.store)
        ours[name] = [*map(recovered.chance, RECOVERED_BY), *map(backed_up.chance, BACKED_UP_IN)]

    columns = [*(f"Recovered by {hours} h" for hours in RECOVERED_BY), *(f"Backed up in {h} h" for h in BACKED_UP_IN)]
    rows = [["Site", *columns], ["---", *["---:"] * len(columns)]]
    for name, (label, by, within) in PAPER.items():
        rows.append([label, *(f"{own:.3f} ({its:.3f})" for own, its in zip(ours[name], by + within, strict=True))])
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    order = sorted(ours, key=lambda name: -sum(ours[name]))
    verdict = "the paper's order" if order == list(PAPER) else "an order other than the paper's"
    to_sydney = plan.image_size / plan.sites["sydney"].rate
    to_new_york = 60 * plan.backup_size / plan.sites["new_york"].rate
    return f"""## Silva et al.: disaster recovery

Five images travel side by side from each of five sites (`specs/recovery.yaml`). The paper's GB and MB are read as GiB
and MiB. Each cell has the chance that explore computes and, in brackets, the one in the paper's Tables 2 and 3.

{table}

The sites come out in {verdict}: {", ".join(PAPER[name][0] for name in order)}.

The probabilities differ, because the paper's tables do not follow from its own inputs:

- **Recovery is too fast there.** One image takes {to_sydney:.1f} h on average to reach Sydney, after
  {60 * plan.detect:.0f} min of detection. Table 2 still has all five running within 2 h more than half of the time;
  those inputs give {ours["sydney"][1]:.3f}.
- **Backups are too slow there.** One backup from New York takes {to_new_york:.1f} min on average, and Table 3 has all
  five stored within 12 min with a chance of {PAPER["new_york"][2][0]}; those inputs give {ours["new_york"][4]:.3f}.
  The two tables are off in opposite directions, so no other reading of the units explains both.
"""
