"""Ways to lose or scramble data on purpose."""
