"""Whole-note bars with words over them, in each format."""

from music import musicxml, note_xml

from tonalgraph.readers import parse_score

WHOLE = note_xml("C4", 4)


def direction(*contents, after=""):
    kinds = "".join(f"<direction-type>{content}</direction-type>" for content in contents)
    return f"<direction>{kinds}{after}</direction>"


def words(text, after=""):
    return direction(f"<words>{text}</words>", after=after) if text else ""


def in_musicxml(*marks, **options):
    return parse_score(musicxml([mark + WHOLE for mark in marks], **options))


def in_musescore(*marks, version="4.20", frames=()):
    """A mark is in the voice, or else a pair of what is in the measure and what is in the voice."""
    chord = "<Chord><durationType>whole</durationType><Note><pitch>60</pitch><tpc>14</tpc></Note></Chord>"
    metre, bars = "<TimeSig><sigN>4</sigN><sigD>4</sigD></TimeSig>", ""
    for index, mark in enumerate(marks):
        outer, inner = mark if isinstance(mark, tuple) else ("", mark)
        bars += dict(frames).get(index, "")
        bars += f"<Measure>{outer}<voice>{metre * (not index)}{inner}{chord}</voice></Measure>"
    score = f'<Part><Staff id="1"/><Instrument/></Part><Staff id="1">{bars}</Staff>'
    return parse_score(f'<museScore version="{version}"><Score>{score}</Score></museScore>'.encode())


def in_mei(*movements, definition=""):
    staff = '<staff n="1"><layer><note pname="c" oct="4" dur="1"/></layer></staff>'
    head = f'<scoreDef meter.count="4" meter.unit="4" {definition}><staffGrp><staffDef n="1"/></staffGrp></scoreDef>'
    body = ""
    for marks in movements:
        bars = "".join(f"<measure>{staff}{mark}</measure>" for mark in marks)
        body += f"<mdiv><score>{head}<section>{bars}</section></score></mdiv>"
    return parse_score(
        f'<mei xmlns="http://www.music-encoding.org/ns/mei"><music><body>{body}</body></music></mei>'.encode()
    )


def in_abc(tune, header="L:1/1"):
    return parse_score(f"X:1\nM:4/4\n{header}\nK:C\n{tune}\n".encode())


def in_kern(*lines):
    return parse_score("\n".join(["**kern", "*M4/4", *lines, "*-", ""]).encode())


def through(library, marks, folder):
    """MusicXML as another library has parsed it."""
    (path := folder / "x.musicxml").write_bytes(musicxml(marks))
    if library.__name__ == "music21":
        return library.converter.parse(path, forceSource=True)
    return library.load_musicxml(path)


def _kern_bars(texts):
    return [line for text in texts for line in ("=", f"!!LO:TX:a:t={text}" if text else "!!", "1c")]


# Each makes a score with one of these texts over each bar.
WITH_TEXTS = {
    "musicxml": lambda texts: in_musicxml(*map(words, texts)),
    "musescore": lambda texts: in_musescore(*(f"<StaffText><text>{t}</text></StaffText>" for t in texts)),
    "mei": lambda texts: in_mei([f'<dir tstamp="1">{text}</dir>' for text in texts]),
    "abc": lambda texts: in_abc("".join(f'"^{text}"C|' for text in texts)),
    "kern": lambda texts: in_kern(*_kern_bars(texts)),
}
