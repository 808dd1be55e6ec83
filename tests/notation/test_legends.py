from tonalgraph.findings.levels.prolongation import TEXTS
from tonalgraph.model.findings import CADENCE_NAMES
from tonalgraph.notation.labels import TONE_STYLES


def test_no_short_name_on_a_page_has_two_meanings():
    named = {*CADENCE_NAMES.items(), *((short, name) for name, short in TEXTS.items())}
    named |= {(style.short, name) for name, style in TONE_STYLES.items()}
    assert len({short for short, _ in named}) == len(named)
