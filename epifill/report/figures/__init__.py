"""The figures that the kinds of report share."""
