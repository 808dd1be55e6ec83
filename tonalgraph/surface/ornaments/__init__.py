"""The one table of the notes that lie outside their chords, under any chords that are given.
It may import the rest of ``surface``, and what that may.

A note is classed by how it is approached and left, and by its place in the bar.

====================  ==========================  ===============================  ==========
class                 approach                    departure                        place
====================  ==========================  ===============================  ==========
pedal                 in a pedal point: its bass, or a sustained doubling of it    any
sustained             held from a chord tone      held until it is one again       any
suspension            held from a chord tone      down by step to a chord tone     stressed
retardation           held from a chord tone      up by step to a chord tone       stressed
anticipation          any but held                held into the chord that has it  unaccented
passing               step                        step, in the same direction      unaccented
accented passing      step                        step, in the same direction      accented
neighbour             step                        step back                        any
appoggiatura          leap, or from a rest        step to a chord tone             accented
escape tone           step from a chord tone      leap back, to a chord tone       unaccented
incomplete neighbour  leap, or from a rest        step to a chord tone             unaccented
incomplete neighbour  step from a chord tone      leap on, to a chord tone         unaccented
====================  ==========================  ===============================  ==========

Only a note on a beat is accented. A stressed one is accented, or no weaker than its resolution. A repeated note
counts as held. A suspension may reach its resolution through two ornamental notes, and the two notes of a double
neighbour are both neighbours.
"""

from tonalgraph.surface.ornaments.classes import HELD_OVER, Ornaments, ornaments
from tonalgraph.surface.ornaments.pedals import pedal_basses

__all__ = ["HELD_OVER", "Ornaments", "ornaments", "pedal_basses"]
