import json
import tracemalloc

import pytest

from explorer.errors import InputError
from explorer.measure.filters import conditions
from explorer.measure.prices.choosing import choose
from explorer.measure.prices.reading import Query, read_prices

AWS = """"FormatVersion","v1.0"
"Disclaimer","Invented, for a test"
"Publication Date","2024-01-01T00:00:00Z"
"Version","1"
"OfferCode","AmazonEC2"
"TermType","Unit","PricePerUnit","Currency","Location","Instance Type","vCPU","Tenancy","Operating System",\
"Pre Installed S/W","CapacityStatus","Region Code"
"Reserved","Hrs","0.06","USD","North (A)","x1.big","2","Shared","Linux","NA","Used","north-1"
"OnDemand","Hrs","0.0000000000","USD","North (A)","x1.big","2","Shared","Linux","NA","Used","north-1"
"OnDemand","Hrs","0.19","USD","North (A)","x1.big","2","Shared","Windows","NA","Used","north-1"
"OnDemand","Hrs","0.11","USD","North (A)","x1.big","2","Dedicated","Linux","NA","Used","north-1"
"OnDemand","Hrs","0.57","USD","North (A)","x1.big","2","Shared","Linux","SQL Std","Used","north-1"
"OnDemand","Hrs","0.09","USD","North (A)","x1.big","2","Shared","Linux","NA","UnusedCapacityReservation","north-1"
"OnDemand","GB-Mo","0.08","USD","North (A)","x1.big","2","Shared","Linux","NA","Used","north-1"
"OnDemand","GB","0.02","USD","North (A)","","","","","","","north-1"
"OnDemand","Hrs","0.1000000000","USD","North (A)","x1.big","2","Shared","Linux","NA","Used","north-1"
"OnDemand","Hrs","0.1200000000","USD","South (B)","x1.big","2","Shared","Linux","NA","Used","south-1"
"""
EC2 = """Name,API Name,Memory,vCPUs,Linux Reserved cost,Linux On Demand cost,Windows On Demand cost
X1 Big,x1.big,8.0 GiB,2 vCPUs   for a 4h 48m burst,$0.060000 hourly,$0.100000 hourly,$0.190000 hourly
X1 Rare,x1.rare,16.0 GiB,4 vCPUs,$0.120000 hourly,unavailable,unavailable
X1 Free,x1.free,1.0 GiB,1 vCPUs,unavailable,$0.00 hourly,unavailable
"""


def azure(price, name="Standard_E8-4s_v5", **changes):
    return {
        "currencyCode": "EUR",
        "retailPrice": price,
        "armRegionName": "north",
        "productName": "Virtual Machines E Series",
        "skuName": "E8",
        "serviceName": "Virtual Machines",
        "unitOfMeasure": "1 Hour",
        "type": "Consumption",
        "armSkuName": name,
    } | changes


AZURE = [
    azure(2100.0, type="Reservation"),
    azure(0.3, type="DevTestConsumption"),
    azure(0.1, skuName="E8 Spot"),
    azure(0.2, skuName="E8 Low Priority"),
    azure(0.9, productName="Virtual Machines E Series Windows"),
    azure(0.7, productName="E Series Cloud Services"),
    azure(0.6, serviceName="Some Database"),
    azure(0.5),
]


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **query):
        (tmp_path / "list").write_text(text, encoding)
        return read_prices(tmp_path / "list", Query(**query))

    return run


def test_aws_keeps_only_shared_on_demand_linux(read):
    listed = read(AWS)
    assert [price[:4] for price in listed.prices] == [("x1.big", "north-1", 0.1, 2), ("x1.big", "south-1", 0.12, 2)]
    assert listed.rows == 10 == len(listed.prices) + listed.left_out.total()


def test_a_filter_lifts_only_the_rule_that_it_contradicts(read):
    assert [price.hourly for price in read(AWS, where=conditions(["operating system=windows"])).prices] == [0.19]
    assert [price.hourly for price in read(AWS, where=conditions([], ["Tenancy=Host"])).prices] == [0.1, 0.12]
    assert [price.hourly for price in read(json.dumps(AZURE), where=conditions(["productName=*E Series*"])).prices] == [
        0.5
    ]


@pytest.mark.parametrize("region", ["south-1", "South (B)", "SOUTH-1"])
def test_a_region_by_code_or_name(read, region):
    query = Query(("X1.BIG",), region)
    assert [price.hourly for price in choose(read(AWS), query)] == [0.12]


def test_ec2instances(read):
    assert read(EC2).prices == [("x1.big", None, 0.1, 2, 8)]
    assert read(EC2.replace("Linux On Demand cost", "On Demand")).prices[0].hourly == 0.1
    assert read(EC2.replace("$0.100000 hourly", "$73.00 monthly")).prices[0].hourly == pytest.approx(0.1)
    assert read(EC2, column="windows on demand cost").prices[0].hourly == 0.19


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        json.dumps(AZURE, indent=2),
        f"// saved in March\n{json.dumps(AZURE)}",
        json.dumps({"BillingCurrency": "EUR", "Items": AZURE, "NextPageLink": None}),
        json.dumps({"Items": AZURE[:3], "NextPageLink": "more"}) + "\n" + json.dumps({"Items": AZURE[3:]}),
        json.dumps([{"Items": AZURE[:3]}, {"Items": AZURE[3:]}]),
        "\n".join(map(json.dumps, AZURE)),
        f"```json\n{json.dumps(AZURE)}\n```\n",
    ],
)
def test_azure_however_it_is_wrapped(read, text, encoding):
    listed = read(text, encoding)
    assert (listed.prices, listed.currency, listed.warnings) == (
        [("Standard_E8-4s_v5", "north", 0.5, 4, None)],
        "EUR",
        [],
    )


def test_azure_says_when_it_is_one_page_of_several(read):
    assert "NextPageLink" in read(json.dumps({"Items": AZURE, "NextPageLink": "more"})).warnings[0]


def test_azure_sizes_that_do_not_count_vcpus(read):
    names = ["Standard_D16s_v5", "Standard_F4", "Standard_B2ms", "Standard_DS15_v2", "Standard_D14", "Basic_A3"]
    listed = read(json.dumps([azure(1, name) for name in names]))
    assert [price.vcpus for price in listed.prices] == [16, 4, 2, None, None, None]


def test_skypilot_has_a_row_for_each_zone(read):
    listed = read(
        "InstanceType,AcceleratorName,vCPUs,MemoryGiB,GpuInfo,Price,SpotPrice,Region,AvailabilityZone\n"
        "g1,A,4,16,\"{'a': 1, 'b': 2}\",1.5,0.4,r1,r1a\n"
        "g1,A,4,16,,1.5,0.5,r1,r1b\n,A,,,,0.9,,r1,r1a\ng2,,8,32,,,0.3,r1,r1a\n"
    )
    assert listed.prices == [("g1", "r1", 1.5, 4, 16)]
    assert listed.left_out == {"repeated": 1, "not an instance": 1, "no price": 1}


@pytest.mark.parametrize(
    "text",
    [
        "instance,hourly\na,0.1\n",
        "Name;Price per month\na;73,00 €\n",
        "name,cost\na,876/yr\n",
        "name,hourly\na,0.1\nTotal,0.1\n",
        "name,price,unit\na,73,month\n",
        "TYPE\tSPOT PRICE\tMONTHLY\tHOURLY\na\t0.03\t70\t0.1\n",
        "| Plan | $/hr |\n|--|--|\n| a | $0.10 |\n",
        "instance,term,os,hourly\na,Spot,Linux,0.03\na,1yr,Linux,0.06\na,OnDemand,Windows,0.2\na,OnDemand,Linux,0.1\n",
        '[{"instance": "a", "region": null, "hourly": 0.1}]',
        "name,Price per 730 hours\na,73\n",
        "name,cost_30_days\na,72\n",
        "name,Price / 12 months\na,876\n",
        "name,Monthly price (24 h a day)\na,73\n",
        "name,PRICEPERMONTH\na,73\n",
        "name,price_cents_per_hour\na,10\n",
        "name,Monthly price,Hourly storage price,Monthly transfer,Hourly price per GPU\na,73,0.01,1000,0.05\n",
        "name,commitment,hourly\na,No commitment,0.1\na,1 year,0.06\n",
        "name,available,status,hourly\na,yes,,0.1\nb,false,,0.01\nc,,Unavailable,0.01\n",
    ],
)
def test_plain_tables(read, text):
    listed = read(text)
    assert [(price.instance, price.hourly) for price in listed.prices] == [("a", pytest.approx(0.1))]
    assert not listed.warnings


def test_sizes_in_any_spelling(read):
    listed = read("name,vCPUs,RAM,hourly\na,1.6E+01,512 MiB,1\nb,２,2 TiB,1\n")
    assert [price[3:] for price in listed.prices] == [(16, 0.5), (2, 2048)]


def test_memory_with_no_unit(read):
    listed = read("name,vcpus,memory,hourly\na,1,512,1\nb,2,4096,1\nc,128,4096,1\n")
    assert [price.memory_gib for price in listed.prices] == [0.5, 4, 4096]


def test_an_azure_reservation_is_spread_over_its_term(read):
    rows = [azure(876.0, type="Reservation", reservationTerm=term) for term in ("1 Year", "3 Years")]
    listed = read(json.dumps(rows), where=conditions(["type=Reservation"]))
    assert [price.hourly for price in listed.prices] == pytest.approx([0.1, 0.1 / 3])


def test_an_aws_rate_that_comes_with_an_upfront_fee_is_no_price(read):
    text = (
        "TermType,Unit,PricePerUnit,PurchaseOption,Instance Type\nReserved,Hrs,0.03,Partial Upfront,a\n"
        "Reserved,Quantity,250,Partial Upfront,a\nReserved,Hrs,0.06,No Upfront,a\n"
    )
    assert [price.hourly for price in read(text, where=conditions(["TermType=Reserved"])).prices] == [0.06]
    assert not read(text, where=conditions(["TermType=Reserved", "PurchaseOption=Partial Upfront"])).prices


def test_the_length_of_a_contract_is_not_the_period_of_its_price(read):
    assert read("name,Hourly (3 years)\na,0.1\n", column="hourly 3 years").prices[0].hourly == 0.1
    assert read("name,1 year plan\na,$73/month\n", column="1 year plan").prices[0].hourly == 0.1
    with pytest.raises(InputError, match='"1 year" does not tell what period'):
        read("name,1 year plan\na,0.1\n", column="1 year plan")


def test_a_list_with_no_rows(cli, tmp_path):
    (tmp_path / "list").write_text("name,hourly\n")
    status, _, error = cli("prices", tmp_path / "list")
    assert status == 2
    assert "no rows under the headings" in error


@pytest.mark.parametrize("heading", ["price", "Min price", "Price(s)"])
def test_a_price_with_no_period_is_hourly_and_says_so(read, heading):
    listed = read(f"name,{heading}\na,0.1\n")
    assert listed.prices[0].hourly == 0.1
    assert "price of an hour" in listed.warnings[0]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "no price list"),
        ("name,spot price\na,1\n", "no column is the on-demand Linux price. Give a column: spot price"),
        ("name,old price,new price\na,1,2\n", "several columns .* old price, new price"),
        ("name,hourly\na,1\nb,-2\n", "list:3  hourly: -2 is not a price"),
        ("name,hourly\na,$1\nb,€2\n", "list:3  this price is in EUR"),
        ("name,price/m\na,73\n", '"m" does not tell what period'),
        ("name;monthly\na;950\nb;1.200\n", "list:3  monthly: the point in 1.200"),
        (AWS[:-20], "cut off"),
        (json.dumps(AZURE, indent=1)[:-30], "cut off"),
        (json.dumps(AZURE)[:-1], "cut off"),
        (json.dumps(AZURE, indent=1).replace(":", "", 1), "list:3  not valid JSON"),
        ("[" * 100_000, "too deep"),
        ("PK\x03\x04...", "workbook"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(read, text, error):
    with pytest.raises(InputError, match=error):
        read(text)


@pytest.mark.parametrize(
    ("text", "query", "error"),
    [
        (AWS, Query(("x1.big",)), r"Give a region: north-1 \(0.1/h\), south-1 \(0.12/h\)"),
        (AWS, Query(("x1.big",), "west"), 'no price in "west". Give one of these: north-1, south-1'),
        (EC2, Query(("x1.bgi",)), 'Did you mean "x1.big"'),
        (EC2, Query(("x1.free",)), r"price of zero \(1\)"),
        (EC2, Query(("x1.big", "x1.rare")), r"x1.rare .* no price \(1\)"),
        ("name,disk,hourly\na,ssd,2\na,hdd,1\n", Query(("a",)), "where: 1/h, disk: hdd; 2/h, disk: ssd"),
        ("name,region,hourly\na,x,2\nb,y,1\n", Query(("*",)), "different regions"),
    ],
    ids=range(7),
)
def test_no_single_match_lists_the_choices(read, text, query, error):
    with pytest.raises(InputError, match=error):
        choose(read(text), query)


@pytest.mark.parametrize("form", ["csv", "json"])
def test_memory_does_not_grow_with_the_file(tmp_path, form):
    padding = "x" * 4000
    with (tmp_path / "list").open("w") as file:
        if form == "csv":
            file.writelines(["name,hourly,note\n", *[f"a,1,{padding}\n"] * 8000])
        else:
            json.dump({"Items": [azure(1, note=padding)] * 8000}, file)
    tracemalloc.start()
    try:
        listed, peak = read_prices(tmp_path / "list"), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert listed.rows == 8000
    assert peak < (tmp_path / "list").stat().st_size / 2
