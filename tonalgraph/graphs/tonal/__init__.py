"""The learned tonal graph: a semi-Markov model whose nodes are (segment, key, numeral).

``vocabulary`` lists the numerals, ``terms`` the tables of weights, and ``weights`` their values. ``lattice``
turns weights and evidence into the graph, ``paths`` sums and searches its paths, and ``decoding`` chooses the
analysis. Inside, everything is a *merit*: a log-probability up to a constant. A cost is a merit negated.
"""
