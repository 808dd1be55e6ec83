"""Which notes a reduction wants: their markings, and the threshold or network that judges them."""
