"""Reconstruction methods, one module for each family."""
