"""Exact event-driven outbreaks under measures, day by day. See docs/policies.md.

Measures decide only in the morning, so within a day it is known who is on site. Each case holds
its next attempt to infect, which is judged on the day that it happens.
"""
