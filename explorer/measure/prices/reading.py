"""A price list of any size to the prices that a query asks for."""

import re
import sys
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from explorer.errors import InputError, Problem, quoted
from explorer.measure.filters import Condition, Filter, matcher
from explorer.measure.prices import aws, azure, cells, ec2instances, plain, skypilot
from explorer.measure.prices.format import Format
from explorer.measure.records import Record, Records, open_records
from explorer.measure.tables import ambiguity, key

FORMATS = (aws.FORMAT, azure.FORMAT, skypilot.FORMAT, ec2instances.FORMAT, plain.FORMAT)
MOST_PRICES = 800_000
LONGEST_NAME = 200
MIB_PER_VCPU = 128
"""Memory with no unit is in MiB from this much a vCPU: no machine has so many GiB."""

_UNKNOWN = (
    "this is no price list that explore knows. Give an ec2instances.info export, the AWS price list as CSV, "
    "Azure's retail prices, a SkyPilot catalogue, or a table with the headings instance and hourly."
)
_REGION = "regioncode armregionname region regionname location datacenter datacentre zone".split()
_VCPUS = "vcpus vcpu vcpucount virtualcpus cpus cpu cores cpucores".split()
_MEMORY = re.compile(r"(?:instance)?(?:memory|mem|ram)(?:([mg])i?b)?")


class Price(NamedTuple):
    instance: str
    region: str | None
    hourly: float
    vcpus: float | None = None
    memory_gib: float | None = None


class Query(NamedTuple):
    """Names may be patterns. Whatever is not given is not narrowed."""

    instances: tuple[str, ...] = ()
    region: str | None = None
    column: str | None = None
    where: tuple[Condition, ...] = ()


@dataclass
class PriceList:
    file: str
    format: str
    column: str
    currency: str | None = None
    prices: list[Price] = field(default_factory=list)
    """In the file's order, without repeats."""
    rows: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    """Rows, by the reason."""
    places: dict[str, str] = field(default_factory=dict)
    """Every region with a price, and the other name that the file has for it."""
    warnings: list[str] = field(default_factory=list)


class TooManyPrices(InputError):
    """The list must be narrowed while it is read."""


def read_prices(path: Path, query: Query = Query()) -> PriceList:  # noqa: B008
    """Raises `InputError` for a file that is unknown, damaged or cut off. It may find no price."""
    with scanning(path, query) as scan:
        kept: set[Price] = set()
        for price, _ in scan:
            if price in kept:
                scan.found.left_out["repeated"] += 1
            elif len(kept) < MOST_PRICES:
                kept.add(price)
                scan.found.prices.append(price)
            else:
                message = f"the list is past the limit of {MOST_PRICES:,} prices. Name an instance or a region."
                raise TooManyPrices(Problem(message, str(path)))
        return scan.found


@contextmanager
def scanning(path: Path, query: Query) -> Iterator["Scan"]:
    with open_records(path, lambda columns: _format_of(columns, query), _UNKNOWN) as records:
        if not (kind := _format_of(records.headings, query)):
            raise records.error("the list is empty. Download it again, with a wider filter.")
        yield Scan(records, kind, query)


def in_region(wanted: str | None, region: str | None, other_name: str = "") -> bool:
    """A row that names no region holds in all."""
    return not wanted or not region or key(wanted) in (key(region), key(other_name))


def _format_of(columns: Collection[str], query: Query) -> Format | None:
    if any(map(cells.is_price, columns)) or (query.column and key(query.column) in columns):
        for kind in FORMATS:
            if all(mark in columns for mark in kind.marks.split()) and set(kind.instance.split()) & set(columns):
                return kind
    return None


class Scan:
    """Goes once through the rows that hold a wanted price, and keeps count of the others in `found`."""

    def __init__(self, records: Records, kind: Format, query: Query) -> None:
        self.records, self.kind, self.query = records, kind, query
        self.instance, self.region = records.first(kind.instance.split()), records.first(_REGION)
        self.vcpus = records.first(_VCPUS)
        self.memory = next(filter(_MEMORY.fullmatch, records.headings), "")
        self.unit = records.first(["unit", "unitofmeasure", "per", "period", "priceunit", "billingperiod"])
        self.currency = records.first(["currency", "currencycode"])
        self.price = self._price_column()
        self.filter = Filter(records, query.where)
        asked = [(column, value) for column, one in self.filter.tests if one.keep for value in one.values]
        self.rules = [
            (column, rule)
            for rule in kind.rules
            if rule.firm or not any(column in rule.columns and rule.rejects(value) for column, value in asked)
            for column in rule.columns
            if column in records.headings
        ]
        self.found = PriceList(records.file, kind.name, records.headings[self.price])
        self.heading = cells.heading_of(self.found.column)
        self.assumed_hourly = False

    def _price_column(self) -> str:
        records = self.records
        if self.query.column:
            return records.named(self.query.column)
        if known := records.first(self.kind.price.split()):
            return known
        if len(likely := cells.on_demand_columns(records)) == 1:
            return likely[0]
        choices = [quoted(records.headings[column]) for column in likely or filter(cells.is_price, records.headings)]
        fault = "several columns may be" if likely else "no column is"
        raise records.error(f"{fault} the on-demand Linux price. Give a column: {', '.join(choices[:30])}.")

    def __iter__(self) -> Iterator[tuple[Price, Record]]:
        found, wanted = self.found, matcher(self.query.instances or ("*",))
        for line, record in self.records.body:
            found.rows += 1
            name = record.get(self.instance, "").strip()
            if not name or not wanted(name):
                found.left_out["another instance" if name else "not an instance"] += 1
            elif isinstance(price := self._refusal(record) or self._read(line, name, record), str):
                found.left_out[price] += 1
            else:
                yield price, record
        found.warnings += self.records.warnings() + self.filter.doubts()
        if self.assumed_hourly:
            found.warnings.append(f'"{found.column}" names no period, so it is read as the price of an hour.')

    def _refusal(self, record: Record) -> str:
        if self.filter.tests and (reason := self.filter.refusal(record)):
            return reason
        for column, rule in self.rules:
            if rule.rejects(record.get(column, "")[:LONGEST_NAME]):
                return rule.reason
        return ""

    def _read(self, line: int, name: str, record: Record) -> Price | str:
        """The row's price, or why it has none."""
        records, cell = self.records, record.get(self.price, "")
        amount = cells.amount_in(cell[:80], records.decimal)
        if amount is None and not any(map(str.isdigit, cell)):
            return "no price"
        if amount is None or not (amount.value == 0 or 1e-12 < amount.value < 1e12):
            message = f"{quoted(cell.strip())} is not a price. Write, for example, 0.096 or $70/month."
            raise records.error(message, line, self.price)
        if not amount.value:
            return "price of zero"
        if doubt := ambiguity(cell[:80], records.decimal):
            raise records.error(doubt, line, self.price)
        sold_by = (record.get(self.kind.term, "").strip() or record.get(self.unit, "").strip())[:40]
        hours = amount.hours or self.heading.hours or cells.period_in(sold_by)
        if sold_by and not hours:
            return "not priced by time"
        if self.heading.unclear and not hours:
            message = f'"{self.heading.unclear}" does not tell what period this price is for.'
            raise records.error(
                f'{message} Add it to the heading, such as "per hour" or "per month".', line, self.price
            )
        region = sys.intern(record.get(self.region, "").strip()) or None
        if max(len(name), len(region or "")) > LONGEST_NAME:
            raise records.error(f"a name is past the limit of {LONGEST_NAME} characters. Check the quotes.", line)
        other_name = record.get("location", "").strip()[:LONGEST_NAME]
        if region and len(self.found.places) < 10_000:
            self.found.places.setdefault(region, other_name)
        if not in_region(self.query.region, region, other_name):
            return "another region"
        self.assumed_hourly |= not hours and not self.kind.hourly
        self._note_currency(line, record.get(self.currency, "").strip().upper() or amount.currency)
        vcpus = cells.size_in(record.get(self.vcpus, "")[:40], records.decimal) or self.kind.vcpus(name)
        hourly = amount.value / (hours or 1) / (100 if self.heading.in_cents else 1)
        return Price(name, region, hourly, vcpus, self._memory_gib(record.get(self.memory, "")[:40], vcpus))

    def _memory_gib(self, cell: str, vcpus: float | None) -> float | None:
        size = cells.size_in(cell, self.records.decimal)
        if not size or "b" in cell.lower() or self.memory.endswith(("gb", "gib")):
            return size
        in_mib = self.memory.endswith(("mb", "mib")) or (vcpus and size / vcpus >= MIB_PER_VCPU)
        return size / 1024 if in_mib else size

    def _note_currency(self, line: int, currency: str | None) -> None:
        found = self.found
        if not found.currency:
            found.currency = currency or cells.currency_in(found.column) or self.kind.currency
        elif currency and currency != found.currency:
            message = f"this price is in {quoted(currency)} and those above are in {quoted(found.currency)}."
            raise self.records.error(f"{message} Keep one currency: nothing is converted.", line)
