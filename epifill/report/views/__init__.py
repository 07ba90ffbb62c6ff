"""What the report says of each kind of job. A module is named for its kind, and has a `View`."""
