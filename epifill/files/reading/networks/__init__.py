"""Files that hold a network in another shape than rows: matrices, GEXF and GraphML."""
