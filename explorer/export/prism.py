"""One tier's chain in the PRISM language, which PRISM and Storm both read.

A model has only the variables and commands that its tier needs: a step that takes no time is folded into the event
that starts it.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from textwrap import wrap
from typing import Any, NamedTuple

from explorer.errors import printable

_MEANINGS = {
    "active": "active slots",
    "needed": "nodes that must serve",
    "spares": "spare nodes",
    "rate_h": "failures of a serving node that wait for repair",
    "rate_a": "failures of a serving node that fail over, after which it rejoins",
    "rate_r": "failures of a serving node that restart in place",
    "idle_h": "failures of an idle spare that wait for repair",
    "idle_a": "failures of an idle spare after which it rejoins",
    "time_h": "repair",
    "time_a": "away until it rejoins",
    "time_r": "restart in place",
    "time_f": "failover",
    "crews": "repairs under way at once",
    "call_after": "failed nodes at which the crew is called",
    "notice": "from the call until the crew sets out",
    "travel": "the crew's way to the site",
    "work": "the work, after which all failed nodes return",
    "preventive_rate": "preventive visits while no call is open",
    "preventive_takes": "the tier is down for a preventive visit",
    "healed": "share of rate_h that a live monitor turns into restarts",
    "monitor_rate": "deaths of the monitor",
}
_COUNTS = ("active", "needed", "spares", "crews", "call_after")
_PHASES = {"notice": 1, "travel": 2, "work": 3, "preventive_takes": 4}


class Model(NamedTuple):
    """The text of a model file and of its properties file. The one property is the unavailability."""

    text: str
    properties: str


class Pause(NamedTuple):
    """A share of the time for which the tier is down although its chain has it up."""

    name: str
    share: float
    meaning: str


def tier_model(tier: Any, horizon: float | None = None, pauses: Sequence[Pause] = ()) -> Model:
    """The model of one `TIER` record: in the long run, or over `horizon` hours from a fresh start."""
    chain = _Chain({name: tier[name].item() for name in _MEANINGS})
    commands = list(chain.commands())
    body = [
        *chain.formulas(),
        "",
        "module tier",
        *(f"  {line}" for line in chain.variables()),
        *commands,
        "endmodule",
        "",
        'label "down" = down;',
    ]
    used = set(re.findall(r"\w+", re.sub("//.*", "", "\n".join(body))))
    constants = [
        constant(name, int(value) if name in _COUNTS else value, _MEANINGS[name])
        for name, value in chain.tier.items()
        if name in used
    ]
    constants += [constant(*pause) for pause in pauses]
    query = 'S=? [ "down" ]'
    if horizon or pauses:
        per = " / horizon" if horizon else ""
        body += ["", 'rewards "unavailability"', f"  down : 1{per};"]
        if pauses:
            body.append(f"  !down : ({in_series(pause.name for pause in pauses)}){per};")
        body.append("endrewards")
        constants += [constant("horizon", float(horizon), "the period averaged over")] if horizon else []
        query = f'R{{"unavailability"}}=? [ {f"C<={float(horizon)!r}" if horizon else "S"} ]'
    head = ["ctmc", "", "// Times are means in hours, and rates are per hour.", *constants, ""]
    return Model("\n".join([*head, *body, ""]), f'"unavailability": {query};\n')


def constant(name: str, value: float, meaning: str) -> str:
    return f"const {'int' if isinstance(value, int) else 'double'} {name} = {value!r};  // {meaning}"


def comment(*paragraphs: str) -> str:
    """Comment lines in ASCII. Whatever the text holds, it cannot end the comment."""
    plain = (printable(text).encode("ascii", "backslashreplace").decode() for text in paragraphs)
    return "".join(f"// {line}".rstrip() + "\n" for text in plain for line in wrap(text, 110) or [""])


def in_series(shares: Iterable[str]) -> str:
    """The expression 1 - (1 - a)(1 - b)..., in a form that keeps its digits when the shares are tiny."""
    first, *rest = shares
    return f"{first} + (1 - {first}) * ({in_series(rest)})" if rest else first


class _Chain:
    def __init__(self, tier: dict[str, float]) -> None:
        self.tier = tier
        self.pooled = tier["spares"] > 0
        self.nodes = "active + spares" if self.pooled else "active"
        self.by_visit = tier["call_after"] > 0
        self.call_phases = [name for name in ("notice", "travel", "work") if self.by_visit and tier[name]]
        self.closes = self.by_visit and tier["preventive_rate"] > 0 and tier["preventive_takes"] > 0
        self.heals = self.by_visit and tier["healed"] * tier["rate_h"] > 0
        waits = bool(self.call_phases or self.closes or tier["call_after"] > 1 if self.by_visit else tier["time_h"])
        kept = {
            "h": waits and tier["rate_h"] > 0,
            "a": tier["rate_a"] > 0 and tier["time_a"] > 0,
            "r": tier["time_r"] > 0 and (tier["rate_r"] > 0 or self.heals),
            "f": self.pooled and tier["time_f"] > 0 and tier["rate_h"] + tier["rate_a"] > 0,
            "crew": bool(self.call_phases) or self.closes,
            "monitor": self.heals and tier["monitor_rate"] > 0,
        }
        self.has = {name for name, wanted in kept.items() if wanted}

    def formulas(self) -> Iterator[str]:
        present = self.nodes + self._less("h", "a")
        yield f"formula filled = {f'min(active, {present})' if self.pooled else present};  // slots that hold a node"
        if self.pooled:
            yield f"formula idle = max(0, spares{self._less('h', 'a')});  // spares that are ready"
        if self.by_visit and "f" in self.has:
            yield f"formula refilled = min(active, {self.nodes}{self._less('a')}) - filled;  // slots a visit fills"
        yield f"formula up = filled{self._less('f', 'r')};  // nodes that serve"
        yield f"formula down = up < needed{' | crew = 4' if self.closes else ''};"

    def variables(self) -> Iterator[str]:
        declared = {
            "f": "[0..active] init 0;  // nodes failing over",
            "r": "[0..active] init 0;  // nodes restarting in place",
            "h": f"[0..{self.nodes}] init 0;  // nodes away for repair",
            "a": f"[0..{self.nodes}] init 0;  // nodes away restarting",
            "crew": "[0..4] init 0;  // 0 not called, 1 notice, 2 travel, 3 work, 4 preventive visit",
            "monitor": "[0..1] init 1;  // 1 while the self-healing monitor is alive",
        }
        yield from (f"{name} : {rest}" for name, rest in declared.items() if name in self.has)
        if not self.has:
            yield "still : [0..1] init 0;  // no failure takes any time, so there is one state"
            yield "[] still = 0 -> 1 : (still' = 0);"

    def commands(self) -> Iterator[str]:
        for meaning, guard, rate, changes in self._events():
            updates = " & ".join(f"({name}' = {value})" for name, value in changes.items() if name in self.has)
            if updates:
                yield f"\n  // {meaning}\n  [] {guard} -> {rate} : {updates};"

    def _events(self) -> Iterator[tuple[str, str, str, dict[str, str]]]:
        tier = self.tier
        if tier["rate_r"]:
            yield "A serving node restarts in place.", "up > 0", "up * rate_r", {"r": "r + 1"}
        yield "A restart ends.", "r > 0", "r / time_r", {"r": "r - 1"}
        yield "A failover ends.", "f > 0", "f / time_f", {"f": "f - 1"}
        yield from self._one_by_one("a", "restarts away from its slot", "a")
        if self.by_visit:
            yield from self._visits()
        else:
            busy = "h" if math.isinf(tier["crews"]) else "min(h, crews)"
            yield from self._one_by_one("h", "needs repair", busy)
        if "h" in self.has and not self.by_visit and math.isinf(tier["time_h"]):
            stays = "Nothing is repaired. Storm counts no time in a state without a way out, so the last one loops."
            yield stays, f"h = {self.nodes}", "rate_h", {"h": "h"}

    def _one_by_one(self, kind: str, what: str, busy: str) -> Iterator[tuple[str, str, str, dict[str, str]]]:
        """The failures of class h or a, whose nodes return one at a time."""
        if not self.tier[f"rate_{kind}"]:
            return
        takeover = "f + min(idle, 1)" if kind in self.has else "f + 1"
        yield f"A serving node {what}.", "up > 0", f"up * rate_{kind}", {kind: f"{kind} + 1", "f": takeover}
        if self.pooled and self.tier[f"idle_{kind}"]:
            yield f"An idle spare {what}.", "idle > 0", f"idle * idle_{kind}", {kind: f"{kind} + 1"}
        if kind in self.has and math.isfinite(self.tier[f"time_{kind}"]):
            back = {kind: f"{kind} - 1", "f": "f + min(active - filled, 1)"}
            yield "Such a node returns, to an empty slot if there is one.", f"{kind} > 0", f"{busy} / time_{kind}", back

    def _visits(self) -> Iterator[tuple[str, str, str, dict[str, str]]]:
        tier = self.tier
        alive = "healed * monitor" if "monitor" in self.has else "healed"
        if self.heals:
            guard = "up > 0 & monitor = 1" if "monitor" in self.has else "up > 0"
            yield "The monitor restarts a failed node.", guard, "up * rate_h * healed", {"r": "r + 1"}
            yield "The monitor dies.", "monitor = 1", "monitor_rate", {"monitor": "0"}

        over = {"h": "0", "f": "f + refilled", "crew": "0", "monitor": "1"}
        uncalled = ["crew = 0"] * ("crew" in self.has)
        calls = " & ".join([*uncalled, *["h + 1 >= call_after"] * ("h" in self.has)])
        serving = "up * rate_h" + (f" * (1 - {alive})" if self.heals else "")
        failures = [("A serving node", "up > 0", serving, True)] * (tier["rate_h"] > 0)
        failures += [("An idle spare", "idle > 0", "idle * idle_h", False)] * (self.pooled and tier["idle_h"] > 0)
        for who, guard, rate, serves in failures:
            failed = {"h": "h + 1"} | ({"f": "f + min(idle, 1)"} if serves else {})
            if calls:
                yield f"{who} needs repair, and no new call is made.", f"{guard} & !({calls})", rate, failed
                guard += f" & {calls}"
            if self.call_phases:
                called = failed | {"crew": str(_PHASES[self.call_phases[0]])}
                yield f"{who} needs repair, and the crew is called.", guard, rate, called
            else:
                at_once = over | ({"f": "f + refilled + 1"} if serves else {})
                yield f"{who} needs repair, and a visit that takes no time follows.", guard, rate, at_once

        for phase, following in zip(self.call_phases, [*self.call_phases[1:], None], strict=False):
            changes = {"crew": str(_PHASES[following])} if following else over
            then = "" if following else " All failed nodes return."
            yield f"The crew's {phase} ends.{then}", f"crew = {_PHASES[phase]}", f"1 / {phase}", changes
        if self.closes:
            yield "A preventive visit starts.", "crew = 0", "preventive_rate", {"crew": "4"}
            yield "It ends. All failed nodes return.", "crew = 4", "1 / preventive_takes", over
        elif tier["preventive_rate"]:
            guard = uncalled[0] if uncalled else "true"
            yield "A preventive visit that takes no time. All failed nodes return.", guard, "preventive_rate", over

    def _less(self, *names: str) -> str:
        return "".join(f" - {name}" for name in names if name in self.has)
