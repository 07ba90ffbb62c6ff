"""Missing people, by the methods 0, W, WS, WT and WST of Génois et al. (2015)."""
