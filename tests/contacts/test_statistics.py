import networkx as nx
import pytest

from epifill.contacts.statistics import statistics_of
from tests.support.records import record


def test_graph_measures_agree_with_networkx(sample):
    network = nx.Graph(zip(sample.links.first.tolist(), sample.links.second.tolist(), strict=True))
    network.add_nodes_from(sample.roster.present.tolist())
    found = statistics_of(sample)
    assert found.density == pytest.approx(nx.density(network))
    assert found.clustering == pytest.approx(nx.average_clustering(network))
    assert found.transitivity == pytest.approx(nx.transitivity(network))
    assert found.degrees.counts == [count for count in nx.degree_histogram(network) if count]


def test_a_record_worked_by_hand():
    rows = [(0, 0, 1), (1, 0, 1), (5, 0, 1), (2, 1, 2)]
    found = statistics_of(record(rows, groups="AAB", resolution=20))
    assert (found.weights.within.values, found.weights.between.values) == ([60], [20])
    assert found.contact_durations.all.values == [20, 40]
    assert found.contact_durations.all.counts == [2, 1]
    assert found.inter_contact_durations.within.values == [60]
    assert found.inter_contact_durations.between.mean is None
    assert found.contacts_per_link.all.mean == 1.5
    assert found.contact_matrices.link_density == [[1, 0.5], [0.5, 0]]
    assert found.contact_matrices.time_density == [[60, 10], [10, 0]]
    assert found.activity.contacts == [1, 1, 1, 0, 0, 1]
