import pytest

from explorer.spec import units


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (units.hours, "2.5us", 2.5e-6 / 3600),
        (units.hours, "30s", 1 / 120),
        (units.hours, "2min", 1 / 30),
        (units.hours, "650d", 15600),
        (units.hours, "2w", 336),
        (units.hours, "6month", 4380),
        (units.hours, "1yr", 8760),
        (units.hours, "1h30m", 1.5),
        (units.hours, "1m30s", 0.025),
        (units.hours, "90 days", 2160),
        (units.hours, "1e3h", 1000),
        (units.hours, "0", 0),
        (units.hours, 0, 0),
        (units.per_year, "0.096/h", 840.96),
        (units.per_year, "4200/4yr", 1050),
        (units.per_year, "$70/month", 840),
        (units.per_year, "$1,200.50/yr", 1200.5),
        (units.per_year, "0", 0),
        (units.money, "$94.20", 94.2),
        (units.money, 471, 471),
        (units.per_hour, "2/month", 2 / 730),
        (units.share, "99.9%", 0.999),
        (units.share, "1e-5", 1e-5),
        (units.unavailability, "99.9%", 1e-3),
        (units.unavailability, 0.999, 1e-3),
        (units.unavailability, "4 nines", 1e-4),
        (units.unavailability, "99.9999999999999999%", 1e-18),
        (units.downtime, "52min/yr", 52 / 525600),
        (units.number, "010", 10),
        (units.count, "1e3", 1000),
        (units.size, "4GiB", 2**32),
        (units.size, "512MB", 512e6),
        (units.bytes_per_hour, "2MiB/s", 2**21 * 3600),
        (units.bytes_per_hour, "1Gbit/s", 125e6 * 3600),
    ],
)
def test_a_value_is_read(read, text, value):
    assert read(text) == pytest.approx(value, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("text", "runs"),
    [("3", ((3, 3),)), ("0..8", ((0, 8),)), ([8, 1, 2, 4, 2], ((1, 2), (4, 4), (8, 8))), (["0..3", "2..5"], ((0, 5),))],
)
def test_a_count_range_is_read(text, runs):
    assert units.counts(text) == runs


@pytest.mark.parametrize(
    ("read", "text", "remedy"),
    [
        (units.hours, "90", "90d"),
        (units.hours, "6m", "6min or 6month"),
        (units.hours, "6M", "6min or 6month"),
        (units.hours, "1:30", "1h30min"),
        (units.hours, "1h30", "not a time"),
        (units.hours, "3 dayz", '"days"'),
        (units.hours, "1,5h", "point"),
        (units.per_year, "70", "70/month"),
        (units.per_year, "70/m", "70/min or 70/month"),
        (units.per_year, "70/0h", "above 0"),
        (units.money, "471/yr", "Write 471"),
        (units.unavailability, "99.9", "99.9%"),
        (units.share, "120%", "100%"),
        (units.downtime, "2yr/yr", "all the time"),
        (units.number, "1,200", "ambiguous"),
        (units.number, "1e16", "limit"),
        (units.count, "2.5", "whole number"),
        (units.counts, "8..2", "2..8"),
        (units.counts, "0-8", "0..8"),
        (units.counts, "2..", "both"),
        (units.size, "4Gb", "4Gbit or 4GB"),
    ],
)
def test_a_doubtful_value_is_refused_with_its_remedy(read, text, remedy):
    with pytest.raises(ValueError, match=remedy):
        read(text)


@pytest.mark.parametrize(
    "read", ["number", "count", "counts", "hours", "money", "per_year", "per_hour", "share", "downtime", "size"]
)
def test_nonsense_is_refused_by_every_kind_of_value(read):
    nonsense = ["nan", ".nan", ".inf", "inf/h", "-1", "-1h", "-1/h", "1e999", "1e999h", "yes", "0x10", "9" * 5000, ""]
    for value in (*nonsense, float("nan"), float("inf"), -1, True, None, {}, [], 10**5000):
        with pytest.raises(ValueError, match=r"\.$"):
            getattr(units, read)(value)
