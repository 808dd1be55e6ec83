"""A system and its marks as SVG, in which a program can find every label and note.

- The label of ``analysis.chords[i]`` has the id ``chord-i``, the class ``chord-label``, ``data-chord``, and its plain
  text in ``data-label``. It holds one ``<text>``, and an unpainted ``rect.box`` to click or to light. On a
  line for a phone it has a larger ``rect.tap`` too.
- The first head of ``score.notes[i]`` has the id ``note-i``. It and the heads tied to it have the class
  ``note-i``, ``data-note``, and their own time in ``data-onset``. Bar ``i`` has the id ``bar-i``.
- Each head is a ``.notehead``. Verovio's other classes are in ``data-kind``, where no style sheet meets them.
- ``cadence-i``, ``tone-i``, ``suspension-i``, ``pedal-i``, ``phrase-i`` and a level's ``function-i`` and so on are ids,
  and without the number classes. A mark that goes on in a later system has that name only in ``data-mark``.
- All marks are in the group ``g.layer-of-marks``. Each has a ``<title>`` that says what it is, except on a worksheet.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from tonalgraph.notation.page.ink import run_attributes, sign_id
from tonalgraph.notation.page.layout import PHONE_WIDTH, Placed, lay_out, tap_areas
from tonalgraph.notation.page.lettering import FAMILY, Box, Lettering, Run, outline
from tonalgraph.notation.page.marks import Bracket, NumeralMark, PageMarks, ToneRing
from tonalgraph.notation.page.system import System
from tonalgraph.notation.sheet import NEAR
from tonalgraph.support.text import markup

_PADDING = 260  # above and below a system


def _attributes(values: dict[str, str]) -> str:
    return "".join(f' {name}="{markup(value)}"' for name, value in values.items() if value)


def _definitions(signs: Iterable[str]) -> str:
    paths = (f'<path id="{sign_id(s)}" transform="scale(1,-1)" d="{outline(s)}"/>' for s in sorted(signs))
    return f"<defs>{''.join(paths)}</defs>"


def _span(run: Run) -> str:
    """Letters are held to their measured width, in case the reader has no font like Times."""
    if not (text := markup(run.text)):
        return " "
    before, after = (" " * (end == " ") for end in (run.text[0], run.text[-1]))
    run = run._replace(text=run.text.strip(), x=run.x + run._replace(text=before).width)
    held = {"textLength": f"{run.width:.0f}", "lengthAdjust": "spacingAndGlyphs"}
    return f"{before}<tspan{_attributes(run_attributes(run) | held)}>{text}</tspan>{after}"


def shapes(lettering: Lettering, weight: float = 18.0) -> str:
    """One ``<text>``, then signs and lines."""
    letters = "".join(_span(run) for run in lettering.runs if not run.is_sign)
    drawn = [f'<text stroke="none">{letters}</text>'] * bool(letters)
    drawn += [
        f'<use{_attributes(run_attributes(run))} stroke="none"/>' for run in lettering.runs if run.is_sign
    ]
    for points in lettering.lines:
        path = " ".join(f"{x:.0f},{y:.0f}" for x, y in points)
        drawn.append(f'<polyline points="{path}" fill="none" stroke-width="{weight:.0f}"/>')
    return "".join(drawn)


def signs_of(letterings: Iterable[Lettering]) -> set[str]:
    return {run.text for lettering in letterings for run in lettering.runs if run.is_sign}


def picture(body: str, signs: Iterable[str], frame: Box, **attributes: str) -> str:
    """An ``<svg>`` that shows ``frame``, and fills the width that it is given."""
    named = _attributes({name.rstrip("_").replace("_", "-"): value for name, value in attributes.items()})
    paint = f'font-family="{FAMILY}" color="black" stroke="currentColor"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{frame.view_box}"{named} {paint}>'
    return f"{opening}{_definitions(signs)}{body}</svg>"


def _hit_box(placed: Placed) -> str:
    box, size = placed.lettering.box, max((run.size for run in placed.lettering.runs), default=460.0)
    return _unpainted("box", box._replace(top=min(box.top, box.bottom - 0.75 * size)).grown(0.13 * size))


def _unpainted(name: str, box: Box) -> str:
    left, top, right, bottom = box
    place = f'x="{left:.0f}" y="{top:.0f}" width="{right - left:.0f}" height="{bottom - top:.0f}"'
    return f'<rect class="{name}" {place} rx="70" fill="none" stroke="none" pointer-events="all"/>'


@dataclass(frozen=True, eq=False)
class Drawing:
    """A system with marks. To show other marks on the same notes, replace :attr:`layer` and the ``viewBox``."""

    system: System
    marks: PageMarks

    @cached_property
    def placed(self) -> list[Placed]:
        return lay_out(self.system, self.marks)

    @cached_property
    def _tap_areas(self) -> dict[NumeralMark, Box]:
        if self.system.width > 10 * PHONE_WIDTH:
            return {}
        labels = {one.mark: one.lettering.box for one in self.placed if isinstance(one.mark, NumeralMark)}
        return dict(zip(labels, tap_areas(list(labels.values()), above=self.marks.symbols), strict=True))

    @cached_property
    def frame(self) -> Box:
        """All that is drawn, with a margin."""
        system, ink = self.system, self.system.ink
        boxes = [
            *system.staves,
            *(area.grown(-_PADDING) for area in self._tap_areas.values()),
            *(each.lettering.box for each in self.placed if each.lettering != Lettering()),
        ]
        _, top, _, bottom = Box.around(boxes)
        top, bottom = float(ink[:, 1].min(initial=top)), float(ink[:, 3].max(initial=bottom))
        return Box(system.left, top - _PADDING, system.left + system.width, bottom + _PADDING)

    def _mark(self, placed: Placed) -> str:
        mark, hidden = placed.mark, self.marks.blank
        named = {"class": placed.kind, "color": mark.colour, "fill": mark.colour}
        if isinstance(mark, NumeralMark):
            named |= {"id": f"chord-{mark.chord}", "data-chord": str(mark.chord)}
            named |= {} if hidden else {"data-label": mark.text}
        else:
            continued = isinstance(mark, Bracket | ToneRing) and mark.start < self.system.start - NEAR
            named |= {"id": mark.name * (not continued), "data-mark": mark.name}
        if hidden:
            named |= {"color": "", "fill": ""}
        body = [f"<title>{markup(mark.title)}</title>"] * bool(mark.title and not hidden)
        if isinstance(mark, NumeralMark):
            body += [_unpainted("tap", self._tap_areas[mark])] if self._tap_areas else []
            body.append(_hit_box(placed))
        for left, top, right, bottom in placed.rings:
            centre = f'cx="{(left + right) / 2:.0f}" cy="{(top + bottom) / 2:.0f}"'
            radii = f'rx="{(right - left) / 2:.0f}" ry="{(bottom - top) / 2:.0f}"'
            body.append(f'<ellipse {centre} {radii} fill="none" stroke-width="16"/>')
        return f"<g{_attributes(named)}>{''.join(body)}{shapes(placed.lettering, 18 * self.system.scale)}</g>"

    @property
    def layer(self) -> str:
        """The group of all marks, with the glyphs that only they use."""
        signs = signs_of(each.lettering for each in self.placed) - self.system.signs
        return f'<g class="layer-of-marks">{_definitions(signs)}{"".join(map(self._mark, self.placed))}</g>'

    @property
    def svg(self) -> str:
        system = self.system
        bars = f"{system.bars.start} {system.bars.stop}"
        return picture(system.notes + self.layer, system.signs, self.frame, class_="line", data_bars=bars)
