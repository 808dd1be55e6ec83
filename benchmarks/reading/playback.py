"""Compare the length of ``--seconds --play-repeats`` with that of MuseScore's own playback of the same scores.

    python benchmarks/reading/playback.py [CORPUS] [--split dev] [--musescore mscore3]

MuseScore exports each score as MIDI, and mir_eval reads our ``.lab``. The two are compared in quarter notes and in
seconds, up to the barline after the last note. They agree if they are within half a per cent.
"""

import argparse
import os
import subprocess
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import mir_eval
import numpy as np

import tonalgraph
from tonalgraph.learning.corpus import pieces
from tonalgraph.model import playing


def ours(analysis, path, **timing):
    analysis.write(path, play_repeats=True, **timing)
    intervals, labels = mir_eval.io.load_labeled_intervals(str(path))
    mir_eval.chord.encode_many(labels)
    return intervals[-1, 1]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", nargs="?", default="../shared/corpus")
    parser.add_argument("--split", default="dev")
    parser.add_argument("--musescore", default="mscore3")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", tonalgraph.ScoreWarning)
    scores, agreed = [piece.score for piece in pieces(arguments.corpus, split=arguments.split)], []
    with TemporaryDirectory() as name:
        folder, headless = Path(name), os.environ | {"QT_QPA_PLATFORM": "offscreen"}
        for path in scores:
            command = [arguments.musescore, "-f", "-o", folder / "x.mid", path]
            if subprocess.run(command, env=headless, capture_output=True, check=False).returncode:
                print(path.stem, "is not played by MuseScore")
                continue
            analysis, played = tonalgraph.analyze(path), tonalgraph.read_score(folder / "x.mid")
            last = playing.order(analysis.bars, analysis.score.signs)[-1]
            notes, end = analysis.score.notes, analysis.bars[last].end
            quarters = played.notes["end"].max() + max(0, end - notes["end"][notes["onset"] < end].max())
            theirs = (quarters, playing.seconds(played, np.array([quarters]))[0])
            mine = [ours(analysis, folder / "x.lab", seconds=seconds) for seconds in (False, True)]
            agreed.append(np.isclose(mine, theirs, rtol=0.005))
            if not agreed[-1].all():
                print(path.stem, np.round(mine, 1), "against", np.round(theirs, 1))
    print(
        "of {} scores, {} agree in quarter notes and {} in seconds".format(
            len(agreed), *np.sum(agreed, axis=0)
        )
    )


if __name__ == "__main__":
    main()
