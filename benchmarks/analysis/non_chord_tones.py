"""Count the classes of non-chord tone under the reference chords of a corpus.

    python benchmarks/analysis/non_chord_tones.py [CORPUS] [--split dev] [--slice K/N] [--show TYPE]

No corpus here names its non-chord tones, so this says how many get a class, not whether it is the right one.
--show prints one tone of that type from each piece, to be read against the score.
"""

import random
import time
import warnings
from collections import Counter

from benchmarks.common import chosen_pieces, sliced_parser
from tonalgraph import read_score
from tonalgraph.findings.held import with_ornaments
from tonalgraph.learning.corpus import read_reference
from tonalgraph.model.findings import NON_CHORD_TONE_TYPES
from tonalgraph.surface import Surface


def main():
    parser = sliced_parser(__doc__, split="dev")
    parser.add_argument("--show", choices=NON_CHORD_TONE_TYPES)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    counts, seconds = {"chorales": Counter(), "elsewhere": Counter()}, 0.0
    for piece in chosen_pieces(args):
        score = read_score(piece.score)
        reference = read_reference(piece.analysis).placed_on(score)
        started = time.process_time()
        tones = with_ornaments(reference, Surface(score)).non_chord_tones
        seconds += time.process_time() - started
        counts["chorales" if "chorale" in piece.collection else "elsewhere"].update(t.type for t in tones)
        if shown := [tone for tone in tones if tone.type == args.show]:
            tone = random.Random(piece.name).choice(shown)
            print(piece.name, score.bars.place(tone.start), tone.reason)
    print(f"{'%':<22}" + "".join(f"{style:>11}" for style in counts))
    for kind in NON_CHORD_TONE_TYPES:
        print(f"{kind:<22}" + "".join(f"{100 * n[kind] / max(1, n.total()):11.1f}" for n in counts.values()))
    print(f"{'tones':<22}" + "".join(f"{n.total():11}" for n in counts.values()))
    print(f"{seconds:.2f} s of CPU time")


if __name__ == "__main__":
    main()
