"""Times that no header names are known by their values, and other numbers are left alone."""

import random
import re

import pytest

from tests.reading.forms import read
from tests.reading.lab_tables import clean_timelines, table
from tests.support.records import timelines


def shuffled(content):
    header, *rows = content.splitlines(keepends=True)
    random.Random(0).shuffle(rows)
    return header + "".join(rows)


@pytest.mark.parametrize(
    ("layout", "doubt"),
    [
        ("pvm=date,tunti=hour,minuutti=minute,sekunti=second,kuka=i,kenet=j", "hours, minutes"),
        ("kuka=i,kenet=j,óra=hour,perc=minute,mp=second,dátum=date", "hours, minutes"),
        ("年=year,月=month,日=day,時=hour,分=minute,秒=second,甲=i,乙=j", "hours, minutes"),
        ("pv=day,kk=month,vuosi=year,kello=clock,kuka=i,kenet=j", None),
        ("pvm=date,tunti=hour,mn=minute,sk=second,kuka=i,kenet=j,pituus=length", "how long"),
        ("id1=i,id2=j,time=moment,időtartam=length", '"időtartam" was taken for how long'),
        ("V1=i,V2=j,V3=elapsed,V4=length", '"V4" was taken for how long'),
        ("Nr=row,wann=elapsed,wer=i,x=group_i,wen=j,y=group_j", "the people's groups"),
        ("namba=row,mtu=i,mwenzake=j,wakati=elapsed", None),
        ("namba=row,mtu=i,mwenzake=j,mwanzo=elapsed,mwisho=end_elapsed", "starts and ends"),
    ],
)
def test_times_are_found_by_their_values_in_rows_of_any_order(layout, doubt):
    reading = read(shuffled(table(layout)))
    assert timelines(reading.data) == clean_timelines()
    assert doubt in " ".join(reading.warnings) if doubt else not reading.warnings


@pytest.mark.parametrize("order", [r"\3.\2.20\1", r"\3.\2.\1", r"20\1.\2.\3"])
def test_a_date_with_dots_is_no_number(order):
    content = table("pvm=date,alkoi=clock,päättyi=end_clock,kuka=i,kenet=j")
    content = re.sub(r"20(\d\d)-(\d\d)-(\d\d)", order, shuffled(content))
    assert read(content, date_order="dmy").read_as["columns"][0] == "date"


def test_a_possible_day_is_offered_beside_intervals():
    content = shuffled(table("доба=day_number,start=clock,end=end_clock,id1=i,id2=j"))
    (columns,) = re.findall(r'"доба".*?`columns=(.*?)`', " ".join(read(content).warnings))
    assert timelines(read(content, columns=columns).data) == clean_timelines()


@pytest.mark.parametrize("gap", [20, 100])
def test_round_numbers_off_the_step_of_the_clock_are_only_offered_as_durations(gap):
    pairs = ["ada,bo", "bo,cy", "cy,ada", "ada,di"]
    content = "".join(f"{gap * k},{pairs[k % 4]},{5 + 5 * (k % 3)}\n" for k in range(60))
    reading = read(content)
    assert reading.read_as["columns"] == ["t", "i", "j", "_"]
    assert "`columns=t,i,j,duration`" in " ".join(reading.warnings)
    data = read(content, columns="t,i,j,duration").data
    assert len(data) * data.clock.resolution == 600


def test_small_numbers_in_a_static_list_are_no_clock():
    rng = random.Random(0)
    rows = [
        f"p{i},p{j},{rng.randint(1, 20)},{rng.randint(18, 59)},{rng.randint(18, 59)}\n"
        for i in range(12)
        for j in range(i)
    ]
    assert read("source,target,count,x,y\n" + "".join(rows)).read_as["columns"][2] == "w"
    assert (
        "hour"
        not in read("source,target,n,x,y\n" + "".join(rows), type="static").read_as["columns"]
    )
