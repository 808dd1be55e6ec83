"""The markings of a kern file. A spine of words, dynamics or figures belongs to the staff on its left."""

import re
from collections import Counter
from collections.abc import Iterator

from tonalgraph.model import Score
from tonalgraph.readers.scores import typed
from tonalgraph.readers.scores.kern import harm, tokens
from tonalgraph.readers.scores.kern.music import Music
from tonalgraph.readers.scores.kern.spines import Spine, Staff, records
from tonalgraph.readers.scores.markings.marking import BEATS, Marking, dynamic, syllable, unshown, value_name
from tonalgraph.support.files import decode

_SIGNS = {"^^": "strong-accent", "'": "staccato", "`": "staccatissimo", "^": "accent", "~": "tenuto"}
_SIGNS |= {"t": "trill-mark", "m": "inverted-mordent", "w": "mordent", "s": "turn", "$": "inverted-turn"}
_SIGNS |= {":": "arpeggiate", "v": "up-bow", "u": "down-bow", "o": "harmonic", ",": "breath-mark"}
_SIGN = re.compile(r"(\^\^|[TtMmWwS$'`^~:vuo,])(?:(?<=[S$])[sS]{2}|(?<=[Tt])[Tt]+)?+(?!y(?!y))")  # y hides it
_LINES = {"ped": "pedal", "8va": "8va", "8ba": "8vb", "15ma": "15ma", "15ba": "15mb"}
_HAIRPINS = {"<": "crescendo", ">": "diminuendo"}
_NUMERALS = ("**harm", "**rhn")
_BEAT = re.compile(rf"\[({'|'.join(BEATS)})(-dot)?\]")


def read(data: bytes, score: Score) -> Iterator[Marking]:
    text = decode(data).removeprefix("ï»¿")
    music, lines, done = _MarkedMusic(), text.split("\n"), 0
    for number, line, spines in records(text):
        for comment in lines[done : number - 1]:
            music.overall(comment.strip())
        music.take(number, line, spines)
        done = number
    for marking, staff in music.found:
        if staff is None or staff.line:
            part, place = staff.line if staff and staff.line else (0, 1)
            yield marking._replace(part=part, staff=place)


def _words(text: str) -> str:
    text = _BEAT.sub(lambda beat: BEATS[beat[1]] + "." * bool(beat[2]), text.replace("\\n", " "))
    return typed.without_entities(text.replace("&colon;", ":"))


class _MarkedMusic(Music):
    """A staff has no place in the score until its first notes, so each marking is ``found`` with its staff."""

    def __init__(self) -> None:
        super().__init__()
        self.found: list[tuple[Marking, Staff | None]] = []
        self._open: dict[tuple[Staff, str], list[Marking]] = {}

    def overall(self, comment: str) -> None:
        """A comment that belongs to no spine."""
        if tempo := re.match(r"!!! ?OMD[@\w]{0,8} ?:(.*)", comment):
            self.found.append((Marking("", self.now).but("tempo", _words(tempo[1])), None))
        elif comment.startswith("!!LO:TX"):
            self.found += [(text, None) for text in self._text(comment, Marking("", self.now))]

    def take(self, number: int, line: list[str], spines: list[Spine]) -> None:
        time, sign = self.now, line[0][0]
        super().take(number, line, spines)
        if line[0] == harm.TEXT:
            return
        kerns = [(token, spine) for token, spine in zip(line, spines, strict=True) if spine.kind == "**kern"]
        if sign not in "*=!" and all(token == "." for token, _ in kerns):  # between two lines of notes
            time = (max(self.struck, self._bar_start) + time) / 2
        owner, verses = kerns[0][1] if kerns else None, Counter[Staff]()
        for token, spine in zip(line, spines, strict=True):
            owner = spine if spine.kind == "**kern" else owner
            if owner is None or owner.ossia or spine.ours:
                continue
            verses[owner.staff] += spine.kind in ("**text", "**silbe")
            if token in (".", "*", "!"):
                continue
            at, staff = Marking("", self.now if sign == "=" else time, voice=owner.voice), owner.staff
            if sign == "*":
                found = self._interpretation(token, at, staff)
            elif sign == "!":
                found = self._text(token, at)
            elif sign == "=":
                found = iter([at.but("barline", "light-light")] * ("||" in token and spine is owner))
            elif spine is owner:
                found = self._note(token, at, staff)
            else:
                found = self._beside(spine.kind, token, at, staff, verses[staff])
            self.found += [(marking, staff) for marking in found]

    def _text(self, comment: str, at: Marking) -> Iterator[Marking]:
        said = dict(field.partition("=")[::2] for field in comment.split(":")[2:])
        if "LO:TX" in comment[:8] and said.get("vis") != "0" and "problem" not in said:
            kind = "tempo" if "tempo" in said or _BEAT.search(comment) else "words"
            yield at.but(
                kind, _words(said.get("t", "")), place="below" if said.keys() & {"b", "c", "Y"} else "above"
            )

    def _close(self, name: str, at: Marking, staff: Staff) -> Iterator[Marking]:
        """End the latest line of this name, in the same voice if it has one."""
        if waiting := self._open.get((staff, name)):
            line = next((own for own in waiting[:-9:-1] if own.voice == at.voice), waiting[-1])
            waiting.remove(line)
            yield line._replace(end=at.time, number=at.voice)

    def _begin(self, name: str, line: Marking, staff: Staff) -> None:
        self._open[staff, name] = [*self._open.get((staff, name), [])[-7:], line]

    def _interpretation(self, token: str, at: Marking, staff: Staff) -> Iterator[Marking]:
        if clef := re.match(r"\*clef([GFC])(v*)(\^*)(\d)", token):
            yield at.but("clef", clef[1] + clef[4], number=len(clef[3]) - len(clef[2]))
        elif token.startswith("*clefX"):
            yield unshown(at, "percussion staves")
        elif (name := token[1:].removeprefix("X")) in _LINES:
            yield from self._close(name, at, staff)
            if token[1] != "X":
                self._begin(name, at.but(_LINES[name]), staff)

    def _note(self, token: str, at: Marking, staff: Staff) -> Iterator[Marking]:
        if "yy" in token:
            return
        if grace := "q" in token.lower():
            plain, length = re.sub("[qQ]", "", token), tokens.length_of(token) or 0.5
            for place, head in enumerate(tokens.event(plain).heads):
                look = "slash " * ("qq" not in token and "q" in token) + "chord" * bool(place)
                yield at.but("grace", value_name(length), pitch=(head.pitch, head.fifths), place=look)
        for bracket in re.findall("[)}]", token) if not grace else ():
            yield from self._close(bracket, at, staff)
        for bracket, hidden in re.findall("([({])[<>]?(y?)", token):
            slur = at.but("" if hidden else "slur", "grace" * grace * (not hidden))
            self._begin(")" if bracket == "(" else "}", slur, staff)
        for bracket in re.findall("[)}]", token) if grace else ():
            yield from self._close(bracket, at, staff)
        if "r" in token:
            yield from [at.but("pause")] * (";" in token)
        elif not grace:
            yield from (at.but("sign", _SIGNS[sign.lower()]) for sign in dict.fromkeys(_SIGN.findall(token)))
            yield from [unshown(at, "glissandos")] * ("H" in token)

    def _beside(self, kind: str, token: str, at: Marking, staff: Staff, verse: int) -> Iterator[Marking]:
        if kind in ("**text", "**silbe"):
            text = _words(token.strip("-_|"))
            yield syllable(at, text, verse, follows=token.startswith("-"), leads=token.endswith("-"))
        elif kind in ("**dynam", "**dyn"):
            for sign, hidden in re.findall(r"([<>[\]]|[a-xz]+)(y*)", token):
                yield from self._close("hairpin", at, staff)
                if sign in _HAIRPINS and not hidden:
                    self._begin("hairpin", at.but(_HAIRPINS[sign]), staff)
                elif sign.isalpha() and not hidden:
                    yield dynamic(at, sign)
        elif kind in tokens.FIGURES:
            stacks = token.split(":")
            for count, stack in enumerate(stacks):
                time = at.time + (self.now - at.time) * count / len(stacks)
                yield at.but("figures", tokens.figures(stack), time=time)
        elif kind in tokens.SYMBOLS:
            symbol = tokens.symbol(kind, token)
            yield at.but("symbol", symbol if isinstance(symbol, str) else symbol.text or token)
        elif kind in _NUMERALS:
            yield at.but("numeral", token)
        elif kind == "**fing":
            yield at.but("fingering", token)
        elif kind != "**recip":
            yield unshown(at, f"the {kind[:20]} spine")
