"""Sensors that were off, by the tensor factorisations of Sapienza et al. (2018)."""
