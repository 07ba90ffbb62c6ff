"""Reconstruction methods, one package for each family."""
