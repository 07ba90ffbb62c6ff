"""A job of each kind, for /docs."""

from fastapi.openapi.models import Example

from epifill.studies.specs import STUDIES

JOB_EXAMPLES = {
    kind: Example(
        summary=kind,
        description="Replace DATASET_ID by the `id` of an upload.",
        value={"kind": kind, "dataset": "DATASET_ID", **study.spec_type.example},
    )
    for kind, study in STUDIES.items()
}
