import numpy as np
from scipy import stats

SIGNIFICANCE = 1e-4


def assert_same_distribution(counts, other_counts):
    """A chi-squared test of two histograms, with rare values pooled."""
    length = max(len(counts), len(other_counts))
    table = np.array([np.pad(row, (0, length - len(row))) for row in (counts, other_counts)])
    rare = table.sum(axis=0) * table.sum(axis=1).min() / table.sum() < 5
    table = np.column_stack([table[:, ~rare], table[:, rare].sum(axis=1)])
    table = table[:, table.sum(axis=0) > 0]
    assert stats.chi2_contingency(table).pvalue > SIGNIFICANCE, table


def assert_share(hits, runs, probability):
    assert stats.binomtest(int(hits), runs, probability).pvalue > SIGNIFICANCE, hits / runs
