"""Seeded specs that each hold one design, whose nodes fail often enough to simulate quickly."""

from tests.random_tiers import between

REPAIRS = ("policy", "crew", "cloud", "none", "visit", "routines")


def random_design(rng, repair, *, merged=False, zones=False, most_active=4, most_spares=2):
    """Without `merged`, a node has one failure mode in each class and one failover time."""

    def hours(low, high, chance=1.0):
        return f"{between(rng, low, high):.3g}h" if rng.random() < chance else 0

    active, spares = rng.randint(1, most_active), rng.randint(0, most_spares)
    detect = hours(0.01, 0.2, 0.7)
    machine = {"hard": {"mtbf": hours(300, 3000), "detect": detect}}
    software = {}
    if merged:
        machine["disk"] = {"mtbf": hours(300, 3000), "mttr": hours(1, 20), "detect": hours(0.01, 0.2)}
        software = {"crash": {"mtbf": hours(200, 2000), "mttr": 0}, "corrupt": {"mtbf": hours(1000, 9000)}}
    elif rng.random() < 0.7:
        software["hang"] = {"mtbf": hours(200, 2000), "mttr": hours(0.01, 10), "detect": detect}
    tier = {"node": "server", "active": active, "needed": rng.randint(max(1, active - 1), active), "spares": spares}
    tier |= {"spare_mode": rng.choice(["cold", "machine", "hot"]), "leader": rng.random() < 0.3}
    spec = {
        "requirements": {"availability": "1%"},
        "components": {"machine": {"failures": machine}, "software": {"failures": software}},
        "nodes": {
            "server": {
                "stack": [{"machine": hours(0.01, 0.2, 0.8)}, {"software": hours(0.01, 0.1, 0.8)}],
                "failover": hours(0.005, 0.5, 0.8),
            }
        },
        "deployments": {"site": {"replace": hours(0.5, 10)} if repair == "cloud" else {}},
        "tiers": {"app": tier},
    }
    policy = {"time": hours(3, 60)} | ({"crews": 1} if repair == "crew" else {})
    if repair in ("visit", "routines"):
        steps = {"notice": hours(0.1, 1, 0.7), "travel": hours(2, 40), "work": hours(0.5, 4, 0.7)}
        policy = {"visit": {"call_after": rng.choice([1, 2, "down"]), **steps}}
    if repair == "routines":
        policy["preventive"] = {"every": hours(500, 5000), "takes": hours(0.05, 1, 0.7)}
        # A healed failure is a restart, and would be merged with any other.
        if merged or not software:
            policy["self_healing"] = {"success": "70%", "takes": hours(0.01, 0.3), "monitor_mtbf": hours(300, 3000)}
    if repair == "none":
        tier["repair"] = "none"
    elif repair != "cloud":
        spec["repair_policies"] = {"contract": policy}
    if repair == "none" or rng.random() < 0.2:
        spec["requirements"]["horizon"] = hours(50, 500)
    if merged:
        spec["transient_faults"] = {"rate": "2/month", "crash_recovery": "1min", "retry_recovery": "1s"}
        spec["hardening"] = {"checked": {"crash": "30%", "retry": "50%"}}
    if zones:
        spec["deployments"]["site"]["zones"] = {"count": 3, "mtbf": hours(2000, 20000), "mttr": hours(2, 12)}
        tier["zones"] = rng.randint(1, 3)
        spec["tiers"]["store"] = {**tier, "active": 1, "needed": 1, "spares": 1, "zones": rng.randint(1, 2)}
    return spec
