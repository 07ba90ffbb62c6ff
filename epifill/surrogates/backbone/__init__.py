"""Backbones, by the methods of Presigny, Holme and Barrat (2021)."""
