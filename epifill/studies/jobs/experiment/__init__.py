"""Take a dataset as the truth, lose part of it, reconstruct it, and score each method."""

from epifill.studies.jobs.experiment.result import ExperimentResult
from epifill.studies.jobs.experiment.spec import ExperimentSpec
from epifill.studies.jobs.experiment.study import Experiment
from epifill.studies.jobs.experiment.verb import experiment

__all__ = ["Experiment", "ExperimentResult", "ExperimentSpec", "experiment"]
