"""The commands of `epifill`. Each imports what it needs, so that `--help` is instant."""
