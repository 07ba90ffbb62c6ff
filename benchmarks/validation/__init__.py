"""Each paper redone on the SocioPatterns data. A command rewrites its tables and plots in docs/."""
