"""Jobs get a version and a name, and chunks a table that version 0.1.0 does not know.

It only adds, so a process of 0.1.0 that is still running goes on with its own jobs.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("name", sa.Text))
    op.add_column("jobs", sa.Column("version", sa.Text))
    op.add_column("jobs", sa.Column("claimed_at", sa.Double))
    op.create_index("jobs_by_last_claim", "jobs", ["claimed_at"])
    op.create_index("jobs_by_end", "jobs", ["finished_at"])
    job = sa.ForeignKey("jobs.id", ondelete="CASCADE")
    op.create_table(
        "job_chunks",
        sa.Column("job_id", sa.Text, job, primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("needs", sa.Integer, nullable=False),
        sa.Column("work", sa.JSON),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("offered_at", sa.Double),
        sa.Column("due_at", sa.Double),
        sa.Column("output", sa.LargeBinary),
        sa.Index("job_chunks_by_state", "job_id", "state", "number"),
        sa.Index("job_chunks_by_due_time", "due_at"),
    )
