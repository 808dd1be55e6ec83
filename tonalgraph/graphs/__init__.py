"""The three graphs: notes, rhythm, and the tonal graph of numeral candidates."""
