"""What every part needs and none owns: limits, safe files, stored numbers and progress.
It may import only ``errors``."""
