"""What every layer needs: errors, specs, units, compilation and random streams."""
