"""Measures against an outbreak, one module each. See docs/policies.md."""
