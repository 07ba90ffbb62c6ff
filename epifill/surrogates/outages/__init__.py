"""Sensors that were off: stand-ins, and the factorisations of Sapienza et al. (2018)."""
