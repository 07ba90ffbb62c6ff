"""A program for what 0.2.0 added to the library. Run it in an empty folder, with a server's URL."""

import sys
import warnings

import epifill

warnings.simplefilter("ignore")
quick = {"runs": 40, "surrogates": 2, "intervals": False, "backtest": False, "sensitivity": False}
school = epifill.synthetic_school(2, 10, 2)

again = epifill.read(**school.write("school.csv"))
assert again.frame().equals(school.frame())
assert again.people_frame().columns == ["id", "group", "observed", "surrogate"]
assert epifill.read(school.write("school.gexf")["contacts"]).frame().height == len(school)
rows = [("2024-03-04 09:00:20", "a", "b"), ("2024-03-04 09:00:40", "a", "b"), ("?", "b", "c")]
local = epifill.read(rows, columns="t,i,j", timezone="Europe/Paris", bad_rows="drop")
assert local.frame()["t"].to_list() == [1709539220, 1709539240] and local.warnings

covid = epifill.Epidemic(
    disease="covid",
    r0=1.5,
    age="child",
    immune="10%",
    calendar=epifill.Calendar(open=["mon", "tue", "thu", "fri"]),
    horizon="30d",
    introductions_every="14d",
)
result = epifill.compare(
    school,
    population=24,
    epidemic=covid,
    baseline=[{"op": "isolate", "share": 0.5}],
    policies={"tests": [{"op": "screen", "days": ["mon"], "adherence": 0.75}]},
    seed=1,
    **quick,
)
tests = result.points[0].policies["tests"]
assert tests.corrected.people == 24 and tests.tests > 0 and tests.reduction <= 1
assert result.setting.calendar.open == ["mon", "tue", "thu", "fri"] and result.frame().height

with epifill.Client(sys.argv[1]) as client:
    dataset = client.upload(school.frame(), school.people_frame())
    job = client.submit(name="A question", kind="simulate", dataset=dataset, epidemic=covid, runs=9)
    assert client.result(job).points[0].outcome.basic_r0 > 1
    assert [one.name for one in client.jobs()] == ["A question"]
    assert [one.id for one in client.datasets()] == [dataset.id]
    client.export(dataset, "school.graphml")
    client.delete_job(job)
    client.delete_dataset(dataset)
    assert not client.jobs() and not client.datasets()

print("The program ran to its end.")
