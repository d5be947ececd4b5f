"""Signs and codes beside prices."""

import pytest

from explorer import load
from explorer.spec.checks import oddities_of


def priced(small, saved, currency, price):
    return load(saved(small.replace("0.096/h", price) + (f"currency: {currency}\n" if currency else "")))


@pytest.mark.parametrize(
    ("currency", "price"),
    [
        (None, "$70/month"),
        ("CAD", "$70/month"),
        ("EUR", "70 €/month"),
        ("€", "EUR 70/month"),
        ("CNY", "¥70/month"),
        ("SEK", "70 SEK/month"),
        ("SEK", "SEK 70 per month"),
        ("R$", "R$70/month"),
        ("zł", "70zł/month"),
    ],
)
def test_a_price_may_carry_the_currency_of_the_spec(small, saved, currency, price):
    spec = priced(small, saved, currency, price)
    assert (spec.nodes["vm"].cost, oddities_of(spec)) == (840, [])


@pytest.mark.parametrize(
    ("currency", "price", "code"),
    [(None, "€70/month", "EUR"), ("EUR", "$70/month", "USD"), ("CAD", "70 USD/yr", "USD")],
)
def test_another_currency_is_not_relabelled_in_silence(small, saved, currency, price, code):
    (warning,) = oddities_of(priced(small, saved, currency, price))
    assert "Nothing is converted" in warning and f"currency: {code}" in warning


def test_every_kind_of_price_is_checked_and_the_warning_comes_once(small, saved):
    text = small.replace("mttr: 1h, ", "") + "repair_policies: {a: {time: 1h, call_cost: £9, fee: £5/yr, cost: €1/yr}}"
    assert len(oddities_of(load(saved(text)))) == 2


@pytest.mark.parametrize(
    ("price", "remedy"),
    [
        ("70 SEK/month", "Set currency: SEK"),
        ("70 a month", "for example, 70/month"),
        ("5k/yr", "for example, 70/month"),
        ("70/node/month", "node/month is not a unit of time. Write, for example, 70/month"),
    ],
)
def test_the_remedy_for_a_price_is_one_that_works(small, problems, price, remedy):
    assert remedy in problems(small.replace("0.096/h", price))[0].message
