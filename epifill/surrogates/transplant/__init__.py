"""Missing people get copies of observed people's links. See docs/transplant.md."""
