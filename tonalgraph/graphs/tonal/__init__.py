"""The learned tonal graph: a semi-Markov conditional random field (CRF) whose nodes are (segment, key, numeral).
It may import the rest of ``graphs``, and what that may.

``vocabulary`` lists the numerals, ``terms`` the ``tables`` of weights, and ``weights`` their values. ``lattice``
turns weights and evidence into the graph, ``sums`` gives each reading's posterior, and ``decoding`` chooses the
analysis of minimum risk. ``odds`` sets two readings against each other, fact by fact.

Inside, everything is a *merit*: a log-probability up to a constant. A cost is a merit negated.

One set of weights serves every length of segment, beat, texture and school of analysts, and repeated bars are
read apart: splitting the weights, or tying the bars, gains next to nothing.
"""
