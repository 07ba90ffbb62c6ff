"""Deciding whether a server takes a job."""

from typing import Any

from epifill.base.arrays import Tree
from epifill.studies.planning.size import JobLimits, JobSize
from epifill.studies.planning.study import Study


def admitted(study: Study[Any], limits: JobLimits) -> tuple[JobSize, list[list[Tree]]]:
    """Refuse what is sure to fail or too large, cheapest check first, and plan the rest."""
    limits.admit(study.size_of_networks())
    study.check()
    limits.admit(size := study.size())
    return size, study.plan()
