"""What every part needs and none owns: limits, safe files, stored numbers, progress and Verovio.
It may import only ``errors``."""
