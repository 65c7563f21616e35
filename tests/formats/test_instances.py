import bz2
import csv
import gzip
import io
import json
import math
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pdpt
from pdpt import InputError, Location, Request, Vehicle
from pdpt.formats import dumps, parse_instance, parse_plan
from tests.instances import random_day, relay_plan
from tests.mutations import mutations, outcomes

SAMPLES = Path(__file__).with_name("samples")
"""Files as users have them on disk. They must open for ever, so never change them."""

BENCHMARKS = ["lyu-yu.txt", "li-lim.txt", "sartori-buriol.txt", "cordeau.txt"]
BENCHMARKS += ["pdptw.vrp", "explicit.vrp"]
INSTANCES = ["instance-v1.json", "matrix-v1.json", "vroom.json", *BENCHMARKS]


def text_of(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def parsed(content):
    data = content.encode() if isinstance(content, str) else content
    return parse_instance(data, "day", warn=lambda _: None)


def zipped(data):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("folder/day", data)
    return packed.getvalue()


def test_a_version_1_instance_opens():
    day = pdpt.read(SAMPLES / "instance-v1.json")
    assert (day.name, day.clock_start, day.transfer_points) == ("Bakery round", 480, ("kiosk",))
    assert day.travel == pdpt.Travel("haversine", "hm", 20)
    assert day.locations[1] == Location("bakery", 37.98, 23.71, window=(30, math.inf), service=2.5)
    assert day.locations[3] == Location("kiosk", 37.975, 23.72)
    assert day.requests == (Request("bread", "bakery", "school", 12.5),)
    assert day.vehicles == (Vehicle("van", "garage", "garage", 75),)


def test_a_version_1_plan_opens_and_fits_its_matrix_day():
    day, plan = pdpt.read(SAMPLES / "matrix-v1.json"), pdpt.read_plan(SAMPLES / "plan-v1.json")
    assert day.distances[1].tolist() == [math.inf, 0, 3.5]
    assert (plan.status, plan.cost, plan.lower_bound, plan.seconds) == ("optimal", 9.5, 9.5, 0.25)
    assert pdpt.check(day, plan) == []


def test_lyu_and_yu_keep_their_ids():
    day = pdpt.read(SAMPLES / "lyu-yu.txt")
    assert day.requests == (Request("r0", "p0", "d0", 7),)
    assert (day.vehicles, day.transfer_points) == ((Vehicle("v0", "o0", "e0", 50),), ("t0",))
    assert day.location("p0") == Location("p0", x=10, y=20.5, window=(0, 100))


def test_li_and_lim_name_a_request_after_its_pickup():
    day = pdpt.read(SAMPLES / "li-lim.txt")
    assert day.requests == (Request("r2", "2", "1", 7),)
    assert day.vehicles == (Vehicle("v0", "0", "0", 50), Vehicle("v1", "0", "0", 50))
    assert day.location("1") == Location("1", x=30, y=20, window=(40, 200), service=9)


def test_sartori_and_buriol_bring_their_minutes():
    day = pdpt.read(SAMPLES / "sartori-buriol.txt")
    assert (day.name, day.location("1").lat, day.location("1").lon) == ("tiny", 37.99, 23.73)
    assert day.distances.tolist() == day.durations.tolist() == [[0, 4, 6], [5, 0, 7], [6, 8, 0]]


def test_cordeau_pairs_the_two_halves_of_the_nodes():
    text = text_of("cordeau.txt")
    day = parsed(text)
    assert day.requests == (Request("r1", "1", "3", 7), Request("r2", "2", "4", 2))
    assert day.vehicles == (Vehicle("v0", "0", "5", 15), Vehicle("v1", "0", "5", 15))
    assert day.location("1") == Location("1", x=3, y=0.5, window=(10, 70), service=2)
    assert parsed(text.replace("2 2 ", "2 4 ", 1)) == day
    assert parsed(text[: text.index("5\t0\t0")]).vehicles[0] == Vehicle("v0", "0", "0", 15)


def test_ropke_and_cordeau_have_the_fleet_of_their_published_optimum(data):
    with (data / "ropke-cordeau" / "optima.csv").open() as table:
        fleets = {row["file"]: int(row["vehicles"]) for row in csv.DictReader(table)}
    assert len(fleets) == 17
    for file, fleet in fleets.items():
        day = pdpt.read(data / "ropke-cordeau" / file)
        assert (len(day.requests), len(day.vehicles)) == (int(file[2:4]), fleet)


def test_what_is_written_is_read_back(tmp_path):
    for seed in range(40):
        day = replace(random_day(seed), name='"Ω\u2028" // Infinity,]', provenance={"a": [None]})
        assert parsed(dumps(day)) == day
    pdpt.write(relay_plan(), tmp_path / "plan.json")
    assert pdpt.read_plan(tmp_path / "plan.json") == relay_plan()


def test_a_large_matrix_is_read_to_the_last_digit_and_its_faults_are_placed(relay):
    size = 300
    distance = np.random.default_rng(0).random((size, size))
    distance[7, 9] = math.inf
    more = [Location(str(n), x=n, y=0) for n in range(size - len(relay.locations))]
    travel = pdpt.Travel("matrix", distance=distance, duration=2 * distance)
    day = replace(
        relay, travel=travel, locations=[*relay.locations, *more], provenance={"a": [0.5] * 400}
    )
    text = dumps(day)
    assert parsed(text) == day
    for cell, message in (
        ("-1", r"distance\[7\]\[9\]"),
        ("NaN", r"\[7\]\[9\]"),
        ("nul", "line 14"),
    ):
        with pytest.raises(InputError, match=message):
            parsed(text.replace("null,", f"{cell},", 1))
    for word in ('"pdpt-instance"', '"relay"', '"matrix"', '"hub"'):
        with pytest.raises(InputError):
            parsed(text.replace(word, str([1] * 400), 1))


def test_every_benchmark_family_opens(data):
    for folder, pattern, requests in (
        ("li-lim", "lc101.txt", 53),
        ("sartori-buriol", "*n100*.txt", 50),
        ("lyu-yu/tight", "5R-*", 5),
        ("athens", "athens-25-*.json", 25),
    ):
        assert {len(pdpt.read(it).requests) for it in (data / folder).glob(pattern)} == {requests}


WAYS_TO_SAVE = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-16, big end first": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "old mac lines": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n \n" + text.replace("\n", " \n\n"),
    "no last line end": str.rstrip,
    "dos end mark": lambda text: text + "\x1a",
    "code fence": lambda text: f"```text\n{text}```\n",
    "terminal colours": lambda text: f"\x1b[32m{text}\x1b[0m",
    "comment": lambda text: f"# saved on Monday\n{text}",
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "zip": zipped,
}
WAYS_TO_TYPE_JSON = {
    "comments": lambda text: "// a\n/* b\n */" + text.replace(",\n", ", // c\n"),
    "last comma": lambda text: text.replace("}\n  ]", "},\n  ]"),
    "numbers in quotes": lambda text: re.sub(r"(?<=[ \[])(\d+(\.\d+)?)", r'"\1"', text),
    "keyword in capitals": lambda text: re.sub(
        '"(haversine|matrix)"', lambda it: it[0].upper(), text
    ),
    "keys in another order": lambda text: json.dumps(json.loads(text), sort_keys=True),
    "a note of one's own": lambda text: text.replace('"demand"', '"colour": "red", "demand"'),
}
WAYS_TO_TYPE_ROWS = {
    "spaces": lambda text: text.replace("\t", "   "),
    "no-break spaces": lambda text: text.replace("\t", "\xa0"),
    "semicolons, decimal commas": lambda text: text.replace("\t", ";").replace(".", ","),
}


@pytest.mark.parametrize(
    ("ways", "names"),
    [
        (WAYS_TO_SAVE, INSTANCES),
        (WAYS_TO_TYPE_JSON, INSTANCES[:3]),
        (WAYS_TO_TYPE_ROWS, BENCHMARKS),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_day(ways, names):
    for way, saved in ways.items():
        assert any(saved(text_of(name)) != text_of(name) for name in names), way
        for name in names:
            assert parsed(saved(text_of(name))) == parsed(text_of(name)), (name, way)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Φούρνος της Άννας", "cp1253"),
        ("ΑΠΟΘΗΚΗ Α", "cp1253"),
        ("Café à Göteborg", "cp1252"),
        ("Größe 5 €", "cp1252"),
    ],
)
def test_windows_greek_and_western_are_told_apart(name, encoding):
    text = text_of("instance-v1.json").replace("Bakery round", name)
    assert parsed(text.encode(encoding)).name == name


def test_one_western_letter_among_utf_8_is_read():
    text = text_of("instance-v1.json").replace("Bakery round", "Zoë Müller-Françoise")
    assert parsed(text.encode().replace("ë".encode(), b"\xeb")) == parsed(text)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Α-1", "cp1253"), ("Пекарня Анны", "cp1251"), ("볏죌뺍 뮴쐐", "cp949"), ("パン屋", "cp932")],
)
def test_an_unclear_code_page_is_not_guessed(name, encoding):
    text = text_of("instance-v1.json").replace("Bakery round", name)
    with pytest.raises(InputError, match="line 4: the encoding is unclear"):
        parsed(text.encode(encoding))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (INSTANCES[0], '"demand"', '"demnd"', r"requests\[0\] \('bread'\).*did you mean 'demand'"),
        (INSTANCES[0], "12.5", "-1", "demand must be at least 0"),
        (INSTANCES[0], "12.5", '"heavy"', "demand must be a number, not 'heavy'"),
        (INSTANCES[0], "12.5", "NaN", "finite"),
        (INSTANCES[0], "12.5", "12.5.", "line 15, column 77: this is not valid JSON"),
        (INSTANCES[0], "60.0, 120.0", "120, 60", "'school'.*ends at 60, before it starts at 120"),
        (INSTANCES[0], '"delivery": "school"', '"delivery": "scool"', "did you mean 'school'"),
        (INSTANCES[0], '"id": "school"', '"id": "bakery"', "'bakery' is used 2 times"),
        (INSTANCES[0], '"lon": 23.72', '"lat": 23.72', "'lat' stands twice"),
        (INSTANCES[0], '"version": 1', '"version": 3', "newer release"),
        (INSTANCES[0], "pdpt-instance", "pdpt-plan", "format must be 'pdpt-instance'"),
        (INSTANCES[1], "[null, 0, 3.5]", "[0, 3.5]", r"distance\[1\] must be a list of 3"),
        (INSTANCES[1], "3.5", "-3.5", r"distance\[1\]\[2\] must be at least 0"),
        (BENCHMARKS[0], "\t-7", "\t-8", "line 5: p0 has the load 7, but d0 has -8"),
        (BENCHMARKS[0], "t0\t20\t20\t0\t999\t0\n", "", "line 2: these counts need 5 nodes"),
        (BENCHMARKS[0], "20.5", "20,500", "line 5: y is '20,500', whose comma may mark"),
        (
            BENCHMARKS[1],
            "9\t0\t1",
            "9\t0\t2",
            "line 3: node 1 names node 2, which must name it back",
        ),
        (BENCHMARKS[2], "5 0 7", "5 0", "line 17: expected 3 values, but found 2"),
        (BENCHMARKS[3], "15 200", "15 -1", "line 1: max_ride must be at least 0"),
        (BENCHMARKS[3], "2 2 ", "2 3 ", "line 1: the header counts 3 requests or stops"),
        (BENCHMARKS[3], "-7", "-6", "line 3: node 1 has the load 7, but its delivery"),
    ],
)
def test_a_fault_is_named_with_its_place(name, old, new, message):
    with pytest.raises(InputError, match=f"^day: .*{message}"):
        parsed(text_of(name).replace(old, new))


@pytest.mark.parametrize("name", [*INSTANCES, "plan-v1.json"])
def test_damage_ends_in_a_result_or_a_message(name):
    parse = parse_plan if name.startswith("plan") else parse_instance
    files = mutations((SAMPLES / name).read_bytes(), 1500)
    read, refused = outcomes(lambda data: dumps(parse(data, name, warn=len)).encode(), files)
    assert min(read, refused) > 30


@pytest.mark.parametrize(
    ("limits", "ride", "duty"),
    [("200 15 108", None, None), ("200 15 107", 107, None), ("199 15 200", None, 199)],
)
def test_cordeaus_limits_are_read_where_the_windows_allow_more(limits, ride, duty):
    day = parsed(text_of("cordeau.txt").replace("200 15 200", limits))
    assert {it.max_ride for it in day.requests} == {ride}
    assert {it.max_duty for it in day.vehicles} == {duty}
