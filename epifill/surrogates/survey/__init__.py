"""Surveys and diaries, by the methods of Fournet and Barrat (2017)."""
