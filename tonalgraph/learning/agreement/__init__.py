"""How far two analyses agree: on numerals, on findings, and by the measures of the published methods.
It may import what ``learning`` may."""
