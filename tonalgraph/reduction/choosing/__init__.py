"""Which notes a reduction wants: their markings, and the threshold or network that judges them.
It may import what ``reduction`` shares and what that may, but not ``reduction.fitting``."""
