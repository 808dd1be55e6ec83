"""The options of analysis, each declared once.

A line of :class:`Options` gives an option to :class:`~tonalgraph.Analyzer` and every function that analyses, to
the commands as ``--time-unit``, to the routes as ``timeUnit``, to the ledger of ``--resume``, and to the dashboard
and its saved work. One that names its ``methods`` is passed to their ``analyze`` as a keyword. The method ``graph``
and any other option are served by a step of :class:`~tonalgraph.api.pipeline.Pipeline`.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Real
from typing import Annotated, Any, NamedTuple, TypedDict, get_args

from tonalgraph.errors import UsageError, one_of
from tonalgraph.methods import CORRECTIONS, DEFAULT, HABITS, METHODS, STYLES, TIME_UNITS, Weights
from tonalgraph.model.printed import USES
from tonalgraph.support.files import FilePath


class Option(NamedTuple):
    """What there is to know of an option besides its name and type."""

    help: str
    default: Any = None
    choices: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()  # that take it; none is named if it acts before or after any method
    not_for: tuple[str, ...] = ()  # the functions and commands whose result it cannot change
    metavar: str | None = None  # stands for the value in a command's help. FILE marks a file to be read
    parse: Callable[[Any], Any] | None = None  # checks a value, and gives it in one form that JSON can hold
    noun: str = ""  # what a message calls it, if not by its name

    @property
    def is_file(self) -> bool:
        return self.metavar == "FILE"


def _corrections(given: str | Iterable[str]) -> tuple[str, ...]:
    names = given.replace(",", " ").split() if isinstance(given, str) else list(given)
    for name in names:
        one_of("correction", name, (*CORRECTIONS, "all", "none"))
    if "none" in names and len(set(names)) > 1:
        raise UsageError("the correction 'none' goes with no other")
    return tuple(name for name in CORRECTIONS if name in names or "all" in names)


def _tune(number: float) -> int:
    if isinstance(number, bool) or number < 0 or number % 1:
        raise UsageError(f"a tune goes by its X: number, which cannot be {number!r}")
    return int(number)


# fmt: off
class Options(TypedDict, total=False):
    """The keywords of :class:`~tonalgraph.Analyzer`."""

    method: Annotated[str | None, Option("How to analyse.", DEFAULT, METHODS)]
    weights: Annotated[Weights, Option(
        "Your own weights or gains for the method.", methods=METHODS, metavar="FILE")]
    cadence_weights: Annotated[FilePath | None, Option(
        "Your own weights for finding cadences.", not_for=("check", "mark"), metavar="FILE")]
    suspension_weights: Annotated[FilePath | None, Option(
        "Your own weights for suspensions and pedal points.", not_for=("check", "mark"), metavar="FILE")]
    printed: Annotated[str, Option(
        "Take chord symbols and figured bass as evidence: where the notes are thin, everywhere, or nowhere.",
        "auto", USES, noun="use of printed harmony")]
    style: Annotated[str, Option(
        "Popular hears blues and modal songs around their own tonic, and sevenths as plain chords.",
        "classical", STYLES, methods=("graph",))]
    modulations: Annotated[str, Option(
        "How readily to name a new key in place of applied chords, as analysts' habits differ.",
        "usual", tuple(HABITS), methods=("graph",), noun="choice of modulations")]
    respell: Annotated[bool, Option("First correct the notes that are probably misspelled.", False)]
    harmonic_rhythm: Annotated[float | None, Option(
        "The length of a chord in quarter notes.", methods=("erosion",), metavar="QUARTERS")]
    time_unit: Annotated[str | None, Option(
        "Where a chord may change: by default at a cutoff for hmm, an onset for ashes, a division for temperley.",
        None, TIME_UNITS, methods=("hmm", "ashes", "temperley"))]
    corrections: Annotated[str | Collection[str] | None, Option(
        "The paper's corrections to apply as published: all, none, or some of key,root,quality.",
        methods=("committee",), metavar="LIST", parse=_corrections, noun="choice of corrections")]
    tune: Annotated[int | None, Option(
        "The tune to read from an ABC file, by its X: number.",
        not_for=("evaluate", "learn_reduction"), metavar="N", parse=_tune)]
# fmt: on


OPTIONS: dict[str, Option] = {name: get_args(hint)[1] for name, hint in Options.__annotations__.items()}
TYPES: dict[str, Any] = {name: get_args(hint)[0] for name, hint in Options.__annotations__.items()}


def kind(name: str) -> type:
    """What an option is when it is typed out: ``bool``, ``int``, ``float`` or ``str``."""
    return next((each for each in (bool, int, float) if each in (TYPES[name], *get_args(TYPES[name]))), str)


def described(name: str) -> str:
    """An option's help, with the methods that take it."""
    option = OPTIONS[name]
    return option.help + f" For {_the_methods(option)}." * (option.methods not in ((), METHODS))


def _the_methods(option: Option) -> str:
    return f"the method{'s' * (len(option.methods) > 1)} {', '.join(map(repr, option.methods))}"


def takes(method: str, name: str) -> bool:
    """Whether an option can be used with a method."""
    return method in (OPTIONS[name].methods or METHODS)


def chosen(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options that differ from their defaults, once checked. None stands for the default.

    >>> chosen({"method": "committee", "style": "classical", "time_unit": None, "corrections": "key"})
    {'method': 'committee', 'corrections': ('key',)}
    """
    if unknown := given.keys() - OPTIONS.keys():
        raise TypeError(
            f"unexpected keyword argument {min(unknown)!r}; the options are: {', '.join(OPTIONS)}"
        )
    found: dict[str, Any] = {}
    for name, option in OPTIONS.items():
        if (value := given.get(name)) is None or (option.default is not None and value == option.default):
            continue
        noun, method = option.noun or name.replace("_", " "), found.get("method", DEFAULT)
        if option.choices:
            one_of(noun, value, option.choices)
        if not takes(method, name):
            what = f"the {noun} {value!r}" if option.default else f"a {noun}"
            raise UsageError(f"{what} is for {_the_methods(option)} only, not {method!r}")
        if kind(name) is bool and value not in (True, False):
            raise UsageError(f"{name} must be True or False, not {value!r}")
        if kind(name) in (int, float) and not isinstance(value, Real):
            raise UsageError(f"the {noun} must be a number, not {value!r}")
        found[name] = option.parse(value) if option.parse else value
    return found
