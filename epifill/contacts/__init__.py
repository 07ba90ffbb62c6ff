"""The data model, its readers and writers, and its statistics."""
