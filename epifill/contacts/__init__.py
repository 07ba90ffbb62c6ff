"""The data model and its statistics."""
