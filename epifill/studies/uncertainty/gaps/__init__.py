"""Intervals for the gaps other than missing people: outages, surveys and backbones."""
