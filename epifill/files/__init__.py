"""Datasets to and from files: readers, writers, the stored form and the backbone file."""
