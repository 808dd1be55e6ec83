"""The signs of harmony in SMuFL music fonts, which reach us as private characters or as the names of glyphs."""

import re

# Each row runs on from its first character.
_ROWS = {
    0xE260: "♭ ♮ ♯ ♯♯ ♭♭",
    0xE870: "o ø + Δ - ( ) ( ) ( ) / /",
    0xEA50: "0 1 2 2+ 3 4 4+ 5 5+ 5+ 5♭ 6 6+ 7 7+ 7+ 8 9 9+ ♭♭ ♭ ♮ ♯ ♯♯",
    0xEA6C: "+ + ♭ 6+",
    0xECC0: "7♭",
    0xED60: "♭ ♮ ♯ ♯♯ ♭♭",
}
_CHARACTERS = {code: text for first, row in _ROWS.items() for code, text in enumerate(row.split(), first)}
_CHARACTERS |= {0x20E5: "\\", 0x338: "/"}  # strokes through a figure
_ACCIDENTALS = {"Flat": "♭", "Natural": "♮", "Sharp": "♯", "DoubleSharp": "♯♯", "DoubleFlat": "♭♭"}
_NAMES = {
    family + name: sign
    for family in ("accidental", "csymAccidental", "figbass")
    for name, sign in _ACCIDENTALS.items()
}
_NAMES |= {"csymDiminished": "o", "csymHalfDiminished": "ø", "csymAugmented": "+", "csymMajorSeventh": "Δ"}
_NAMES |= {"csymMinor": "-", "csymParensLeftTall": "(", "csymParensRightTall": ")", "figbassPlus": "+"}
_NAMES |= {"csymAlteredBassSlash": "/", "figbass5Raised3": "5♭", "figbass7Diminished": "7♭"}
_NAMES |= {f"figbass{digit}": str(digit) for digit in range(10)}
_NAMES |= {
    f"figbass{digit}Raised{shape}": f"{digit}+" for digit in (2, 4, 5, 6, 7, 9) for shape in ("", "1", "2")
}
_NAME = "|".join(sorted(_NAMES, key=len, reverse=True))


def as_text(text: str) -> str:
    r"""Text with ordinary characters for these signs.

    >>> as_text("B\ue260"), as_text("accidentalSharpiv")
    ('B♭', '♯iv')
    """
    if "accidental" in text or "csym" in text or "figbass" in text:
        text = re.sub(_NAME, lambda name: _NAMES[name[0]], text)
    return text if text.isascii() else text.translate(_CHARACTERS)
