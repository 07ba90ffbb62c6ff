"""One module for each kind of job: its spec, its result, its study and its library verb."""
