"""Tempo marks, repeats and endings as MusicXML."""

from tonalgraph.model import Bar, Score, Tempo
from tonalgraph.support.text import decimal, markup


def lasting_tempos(score: Score) -> list[Tempo]:
    """The first tempo, those with words, and changes that hold for a bar. The rest are a player's rubato."""
    tempos = [tempo for tempo in score.tempos if 0 <= tempo.time < score.end]
    kept: list[Tempo] = []
    for tempo, until in zip(tempos, [*(later.time for later in tempos[1:]), score.end], strict=False):
        if not kept or tempo.text:
            kept.append(tempo)
        elif until - tempo.time >= score.bars.locate(tempo.time)[0].duration:
            change = (tempo.quarters_per_minute or 0) / (kept[-1].quarters_per_minute or 1)
            kept += [tempo] * (abs(change - 1) > 0.04)
    return kept


def tempo_mark(tempo: Tempo, offset: int) -> str:
    """The words of a tempo, or its metronome mark, ``offset`` divisions into the bar."""
    words = markup(tempo.text)
    marks = [f'<words font-weight="bold">{words}</words>'] if words else []
    sound = ""
    if speed := tempo.quarters_per_minute:
        sound = f'<sound tempo="{decimal(speed, 3)}"/>'
        beat = f"<beat-unit>quarter</beat-unit><per-minute>{round(speed)}</per-minute>"
        marks = marks or [f"<metronome>{beat}</metronome>"]
    content = "".join(f"<direction-type>{mark}</direction-type>" for mark in marks)
    content += f'<offset sound="yes">{offset}</offset>' if offset else ""
    return f'<direction placement="above">{content}{sound}</direction>' if marks else ""


def barlines(
    bar: Bar, before: Bar | None, after: Bar | None, style: str = "", times: int = 0
) -> tuple[str, str]:
    """The left and right barlines, with their repeats and endings. A plain one is empty."""
    left = ""
    number = markup(bar.ending)
    if bar.ending and (before is None or before.ending != bar.ending):
        left = f'<ending number="{number}" type="start">{number}.</ending>'
    if bar.repeat_start:
        left = f'<bar-style>heavy-light</bar-style>{left}<repeat direction="forward"/>'
    if bar.repeat_end or after is None:
        style = "light-heavy"
    right = style and f"<bar-style>{style}</bar-style>"
    if bar.ending and (after is None or after.ending != bar.ending):
        right += f'<ending number="{number}" type="{"stop" if bar.repeat_end else "discontinue"}"/>'
    if bar.repeat_end:
        right += (
            f'<repeat direction="backward" times="{times}"/>'
            if times > 2
            else '<repeat direction="backward"/>'
        )
    return (
        left and f'<barline location="left">{left}</barline>',
        right and f'<barline location="right">{right}</barline>',
    )
