"""GEXF and GraphML, in and out. networkx is the outside writer and reader."""

import gzip
import io

import networkx as nx
import pytest
from typer.testing import CliRunner

import epifill
from app.cli import cli
from epifill import InputError
from epifill.base.errors import LimitError
from epifill.files.stored_form import content_hash
from tests.reading.forms import read
from tests.reading.packing import CASES, unused, weights
from tests.support.records import timelines

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ODD = ['<b a="1">&amp;', "]]>", "=1+1", "#1", "é 日本", "007", "it's"]


def gexf(edges, nodes="abc", graph="", declared=""):
    nodes = "".join(f'<node id="{node}"/>' for node in nodes)
    inner = f"{declared}<nodes>{nodes}</nodes><edges>{edges}</edges>"
    return f'<gexf xmlns="http://gexf.net/1.3"><graph {graph}>{inner}</graph></gexf>'


def edges(ab, bc):
    return f'<edge source="a" target="b" {ab}</edge><edge source="b" target="c" {bc}</edge>'


def spells(*bounds):
    return "><spells>" + "".join(f"<spell {bound}/>" for bound in bounds) + "</spells>"


def changing(*triples):
    values = (f'<attvalue for="weight" value="{v}" start="{a}" end="{b}"/>' for v, a, b in triples)
    return f"><attvalues>{''.join(values)}</attvalues>"


def test_the_lab_file():
    reading = read((CASES / "graph.gexf").read_bytes())
    assert (reading.data.roster.ids, len(reading.data.links)) == (("1", "2"), 1)
    assert (reading.read_as["format"], reading.warnings) == ("GEXF", [])


@pytest.mark.parametrize("write", [nx.write_gexf, nx.write_graphml])
def test_a_static_graph_with_groups(write):
    graph, out = nx.karate_club_graph(), io.BytesIO()
    nx.set_node_attributes(graph, dict(graph.degree), "degree")
    graph.add_node(34, club="Officer")
    write(graph, out)
    truth = {frozenset(map(str, (i, j))): w for i, j, w in graph.edges(data="weight")}
    text = out.getvalue().decode()
    in_utf16 = text.replace("utf-8", "utf-16").encode("utf-16")
    for content in (text, gzip.compress(text.replace("\n", " " * 300).encode()), in_utf16):
        reading = read(content)
        assert weights(reading.data) == truth
        assert reading.data.roster.labels == [club for _, club in graph.nodes(data="club")]
        assert reading.data.roster.missing.tolist() == [34]
        assert "degree" in unused(reading)
    by_degree = read(text, people_columns="id,_,group").data.roster
    assert by_degree.labels[0] == str(graph.degree[0])


@pytest.mark.parametrize(
    "content",
    [
        edges(spells('start="0" end="40"', 'start="80" end="100"'), 'start="20" end="60">'),
        edges('intervals="&lt;[0.0, 40.0]; [80.0, 100.0]&gt;">', 'startopen="20" endopen="60">'),
        edges('timestamps="&lt;[20, 40, 100]&gt;">', spells('timestamp="40"', 'timestamp="60"')),
        edges(changing((2, 0, 40), (0.0, 40, 80), (1, 80, 100)), changing((3, 20, 60))),
        edges(spells('start="0" end="40"', 'start="80"'), spells('start="20" end="60"')),
        edges(
            spells(
                *(
                    f'start="2024-03-13T09:{a}" end="2024-03-13T09:{b}"'
                    for a, b in (("00:00", "00:40"), ("01:20", "01:40"))
                )
            ),
            'start="2024-03-13T09:00:20" end="2024-03-13T09:01:00">',
        ),
    ],
    ids=["spells", "intervals", "timestamps", "weights", "open", "dates"],
)
def test_the_times_of_a_dynamic_graph(content):
    data = read(gexf(content, graph='mode="dynamic" end="100"')).data
    assert (timelines(data), data.clock.resolution) == (
        {("a", "b"): (0, 1, 4), ("b", "c"): (1, 2)},
        20,
    )


def test_an_edge_with_no_times_among_timed_ones_is_always_there():
    reading = read(gexf(edges(spells('start="0" end="20"', 'start="40" end="60"'), ">")))
    assert timelines(reading.data)["b", "c"] == (0, 1, 2)
    assert "1 spell with no start or no end" in reading.warnings[0]


def test_nodes_that_are_only_counted_go_by_their_names():
    graph = nx.Graph([("n0", "n1"), ("n1", "n2")])
    nx.set_node_attributes(graph, {"n0": "Ann", "n1": "Bo", "n2": "Cy"}, "name")
    assert read("".join(nx.generate_graphml(graph))).data.roster.ids == ("Ann", "Bo", "Cy")


def test_no_entity_is_expanded_and_no_outside_file_is_read(tmp_path):
    (outside := tmp_path / "names.dtd").write_text('<!ENTITY name "a">')
    graph = gexf(edges(">", ">"))
    with_entity = graph.replace('source="a"', 'source="a&name;"')
    for doctype in (
        '[<!ENTITY name "a">]',
        f'[<!ENTITY name SYSTEM "{outside}">]',
        f'SYSTEM "{outside}"',
    ):
        with pytest.raises(InputError, match="never expands"):
            read(f"<!DOCTYPE gexf {doctype}>{with_entity}")
    outside.write_text("not a DTD <")
    assert len(read(f'<!DOCTYPE gexf SYSTEM "{outside}">{graph}').data.links) == 2


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        ("<gexf>" + "<a>" * 10**5, {"max_xml_depth": 100}),
        (gexf(edges(">", ">") * 200), {"max_rows": 100}),
        (gexf(edges(">", ">"), nodes="abcdef"), {"max_people": 5}),
        (gzip.compress(b"<gexf>" + b" " * 10**6), {"max_unpacked_bytes": 10**5}),
        ('<gexf a="' + "a" * 2**21, {"max_line_bytes": 1000}),
        ("<graphml>" + "".join(f'<key id="{k}"/>' for k in range(9)), {"max_columns": 8}),
    ],
    ids=range(6),
)
def test_limits_name_their_setting(content, limit):
    with pytest.raises(LimitError, match=f"EPIFILL_{next(iter(limit)).upper()}"):
        read(content, limits=limit)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gexf(edges(">", ">"))[:-20], "cut short"),
        (gexf(""), "no edges"),
        (gexf('<edge source="a"/>'), "edge 1 has no target"),
        (gexf(edges(">", ">"), nodes="abb"), 'node "b" twice'),
        ("<graphml><graph/><graph/></graphml>", "several graphs"),
    ],
)
def test_a_bad_graph_is_refused_with_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.fixture(scope="module")
def odd():
    rows = [(20 * (k + step), ODD[k], ODD[k + 1]) for k in range(5) for step in (1, 2, 9)]
    return epifill.read(rows, dict(zip(ODD, ODD[::-1], strict=True)), columns="t,i,j")


@pytest.mark.parametrize("suffix", [".gexf", ".graphml", ".GEXF.gz"])
def test_exports_read_back_whole(suffix, tmp_path, sample, odd):
    sample = epifill.read(sample.frame(), sample.people_frame())
    outage = (sample.frame()["i"][0], *sample.clock.activity()[0])
    datasets = [
        odd,
        epifill.transform(sample, steps=[{"op": "reconstruct"}], seed=1),
        epifill.transform(sample, steps=[{"op": "aggregate"}], seed=1),
        epifill.read(sample.frame(), sample.people_frame(), outages=[outage]),
        epifill.read([(20, "a", "b"), (620, "a", "b")], resolution=20, activity=[[0, 900]]),
        epifill.read([(1.5e9 + k / 4, "1", "2") for k in (1, 2, 5)], columns="t,i,j"),
        epifill.read([("a", "b"), ("b", "c")]),
        epifill.read([("a", "b", 0.1), ("b", "c", 1e-7)], columns="i,j,w"),
    ]
    for k, data in enumerate(datasets):
        again = epifill.read(**data.write(tmp_path / f"{k}{suffix}"))
        assert content_hash(again) == content_hash(data), k
        assert again.people_frame().equals(data.people_frame()), k
        assert k > 3 or again.warnings == (), k


@pytest.mark.parametrize(("form", "load"), [("gexf", nx.read_gexf), ("graphml", nx.read_graphml)])
def test_networkx_reads_the_export_and_text_stays_text(form, load, tmp_path, odd, api):
    odd.write(path := tmp_path / f"odd.{form}")
    graph = load(path)
    assert dict(graph.nodes(data="group")) == dict(zip(ODD, ODD[::-1], strict=True))
    assert [node for node, seen in graph.nodes(data="observed") if not seen] == [ODD[-1]]
    edge = graph.edges[ODD[0], ODD[1]]
    assert (graph.number_of_edges(), edge["weight"]) == (5, 60)
    assert edge.get("spells", edge.get("episodes")) in (
        [(0, 40), (160, 180)],
        "[0, 40]; [160, 180]",
    )
    stored = api.upload(files={"contacts": path.read_bytes()})
    assert api.get(f"/v1/datasets/{stored['id']}/graph?format={form}").content == path.read_bytes()
    with epifill.Client(str(api.base_url)) as client:
        client.export(stored["id"], fetched := tmp_path / f"fetched.{form}.gz")
    assert gzip.decompress(fetched.read_bytes()) == path.read_bytes()


def test_text_that_xml_cannot_hold_is_refused(tmp_path):
    with pytest.raises(InputError, match="control character"):
        epifill.read([("a\x07", "b"), ("b", "c")]).write(tmp_path / "a.gexf")
    assert not (tmp_path / "a.gexf").exists()


def test_the_command_exports(tmp_path):
    files = [str(CASES / "clean_contacts.csv"), "--people", str(CASES / "clean_people.csv")]
    result = CliRunner().invoke(cli, ["export", *files, "--to", str(tmp_path / "a.gexf")])
    graph = nx.read_gexf(tmp_path / "a.gexf")
    assert (result.exit_code, len(graph), graph.size(), graph.size("weight")) == (0, 12, 27, 3040)


@pytest.mark.parametrize("graph", [nx.cycle_graph(30), nx.les_miserables_graph()])
def test_the_default_edge_list_of_networkx(graph):
    text = "\n".join(["# written by networkx", *nx.generate_edgelist(graph)])
    assert weights(read(text).data) == {
        frozenset((str(i), str(j))): weight
        for i, j, weight in graph.edges(data="weight", default=1)
    }
    with pytest.raises(InputError, match=f"line {len(graph.edges) + 2}"):
        read(text + "\na b {'weight'")
