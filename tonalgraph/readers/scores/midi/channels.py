"""What each MIDI channel sounds like as the piece goes on, by the rules of General MIDI 1 and 2, GS and XG.

A key number is a pitch only if its channel is not playing drums or noises, and tuning and bends then move it.
"""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from tonalgraph.readers.scores.heads import FIRST_NOISE
from tonalgraph.readers.scores.midi.events import BEND, CONTROL, PROGRAM, Events

_DRUM_CHANNEL = 9
_BANK, _DATA, _INCREMENT, _DECREMENT, _RESET = 0, 6, 96, 97, 121
_UNREGISTERED, _PARAMETER_LOW, _PARAMETER_HIGH = (98, 99), 100, 101
_BEND_RANGE, _FINE_TUNING, _COARSE_TUNING = (0, 0), (0, 1), (0, 2)
_GS_PARTS = (9, *range(9), *range(10, 16))  # the channel of each

_Step = tuple[int, float]  # a tick, and a value from then on


@dataclass
class _Channel:
    drums: bool
    assigned: bool = False  # to drums by a message of its own, after which a bank only chooses the kit
    parameter: tuple[int, int] = (127, 127)
    values: dict[tuple[int, int], int] = field(
        default_factory=lambda: {_BEND_RANGE: 2, _FINE_TUNING: 64, _COARSE_TUNING: 64}
    )
    key_shift: int = 0
    wheel: float = 0.0  # from -1 to 1

    def control(self, number: int, value: int) -> None:
        if number == _PARAMETER_HIGH:
            self.parameter = (value, self.parameter[1])
        elif number == _PARAMETER_LOW:
            self.parameter = (self.parameter[0], value)
        elif number in _UNREGISTERED:
            self.parameter = (127, 127)
        elif number == _RESET:
            self.parameter, self.wheel = (127, 127), 0.0
        elif self.parameter in self.values:
            now = self.values[self.parameter]
            self.values[self.parameter] = {_DATA: value, _INCREMENT: now + 1, _DECREMENT: now - 1}.get(
                number, now
            )

    @property
    def tuning(self) -> float:
        return self.values[_COARSE_TUNING] - 64 + (self.values[_FINE_TUNING] - 64) / 64 + self.key_shift


class _Synthesiser:
    """The sixteen channels of one port. It logs how each changes."""

    def __init__(self) -> None:
        self.standard = "GM"
        self.channels = [_Channel(number == _DRUM_CHANNEL) for number in range(16)]
        self.master: dict[str, float] = {}
        self.logs: dict[tuple[str, int], list[_Step]] = defaultdict(list)
        for channel in range(16):
            self.log(-1, channel)

    def log(self, tick: int, number: int) -> None:
        channel = self.channels[number]
        state = {
            "drums": channel.drums,
            "tuning": channel.tuning + sum(self.master.values()),
            "bend": channel.wheel * channel.values[_BEND_RANGE],
        }
        for name, value in state.items():
            if not (log := self.logs[name, number]) or log[-1][1] != value:
                log.append((tick, value))

    def message(self, kind: int, number: int, first: int, second: int) -> None:
        channel = self.channels[number]
        if kind == BEND:
            channel.wheel = (second * 128 + first) / 8192 - 1
        elif first != _BANK:
            channel.control(first, second)
        elif not channel.assigned:
            # In GS, banks 126 and 127 hold the pitched sounds of older modules. XG's bank 64 holds noises.
            kits = {"GS": (120,), "XG": (64, 120, 126, 127)}.get(self.standard, (120, 126, 127))
            pitched = number != _DRUM_CHANNEL or second == 121 or self.standard == "XG"
            channel.drums = second in kits or not pitched

    def exclusive(self, body: bytes, *, playing: bool) -> None:
        """A system-exclusive message, without its first byte. The second is a device's number."""
        match (*body[:1], *body[2:9]):
            case (0x7E, 0x09, 1 | 3, *_):
                self._reset("GM", playing)
            case (0x41, 0x42, 0x12, 0x40 | 0x00, 0x00, 0x7F, *_):
                self._reset("GS", playing)
            case (0x43, 0x4C, 0x00, 0x00, 0x7E | 0x7F, *_):
                self._reset("XG", playing)
            case (0x7F, 0x04, 0x03, _, value, *_):
                self.master["fine"] = (value - 64) / 64
            case (0x7F, 0x04, 0x04, _, value, *_):
                self.master["coarse"] = value - 64
            case (0x41, 0x42, 0x12, 0x40, 0x00, 0x05, value, *_) | (0x43, 0x4C, 0x00, 0x00, 0x06, value, *_):
                self.master["key"] = value - 64
            case (0x41, 0x42, 0x12, 0x40, part, 0x15 | 0x16 as setting, value, *_) if part >> 4 == 1:
                self._set(_GS_PARTS[part & 15], value, mode=setting == 0x15)
            case (0x43, 0x4C, 0x08, part, 0x07 | 0x08 as setting, value, *_) if part < 16:
                self._set(part, value, mode=setting == 0x07)

    def _set(self, number: int, value: int, *, mode: bool) -> None:
        channel = self.channels[number]
        if mode:
            channel.drums = value > 0
            channel.assigned = channel.drums or number == _DRUM_CHANNEL
        else:
            channel.key_shift = value - 64

    def _reset(self, standard: str, playing: bool) -> None:
        """Before the first note nothing is undone: tracks set themselves up in no certain order."""
        if playing:
            self.channels, self.master = [_Channel(number == _DRUM_CHANNEL) for number in range(16)], {}
        if playing or standard != "GM":
            self.standard = standard


def _at(log: list[_Step], ticks: np.ndarray) -> np.ndarray:
    times, values = np.array(log, dtype=float).T
    return values[np.searchsorted(times, ticks, side="right") - 1]


def sounding(events: Events, played: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each row of ``Events.notes``: if it has a pitch, the semitones that it is moved, and if it glides.

    A bend moves a note if it holds through the note's middle half. Otherwise the note glides.
    """
    ports: dict[int, _Synthesiser] = defaultdict(_Synthesiser)
    programs: dict[tuple[int, int, int | None], list[_Step]] = defaultdict(lambda: [(-1, 0)])
    opening = played[:, 0].min()
    for tick, track, kind, channel, first, second in sorted(
        [*((tick, track, 0, 0, body, 0) for tick, track, body in events.exclusive), *events.changes],
        key=lambda change: change[0],
    ):
        port = events.ports.get(track, 0)
        if isinstance(first, bytes):
            ports[port].exclusive(first, playing=tick > opening)
            for channel in range(16):
                ports[port].log(tick, channel)
        elif kind == PROGRAM:
            for owner in (track, None):
                programs[port, channel, owner].append((tick, first))
        elif kind in (CONTROL, BEND):
            ports[port].message(kind, channel, first, second)
            ports[port].log(tick, channel)
    pitched, shifts, glides = np.ones(len(played), bool), np.zeros(len(played)), np.zeros(len(played), bool)
    sources = played[:, 4] * 16 + played[:, 5]
    order = np.argsort(sources, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(sources[order])) + 1):
        track, channel = played[own[0], 4:6].tolist()
        port, onsets = events.ports.get(track, 0), played[own, 0]
        logs, lengths = ports[port].logs, (played[own, 1] - onsets).clip(0)
        # Scores with more than sixteen instruments share channels, so a track's own program comes first.
        program = programs.get((port, channel, track)) or programs[port, channel, None]
        pitched[own] = (_at(logs["drums", channel], onsets) == 0) & (_at(program, onsets) < FIRST_NOISE)
        early, middle, late = (_at(logs["bend", channel], onsets + lengths * n // 4) for n in (1, 2, 3))
        held = np.maximum(abs(early - middle), abs(late - middle)) < 0.25
        shifts[own] = _at(logs["tuning", channel], onsets) + middle * held
        glides[own] = ~held & (np.maximum(abs(middle), abs(late)) > 0.75)
    return pitched, shifts, glides
