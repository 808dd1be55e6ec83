"""The arguments of a benchmark that is long enough to run a slice of the corpus at a time."""

import argparse
from pathlib import Path

from tonalgraph import methods
from tonalgraph.learning.corpus import pieces


def sliced_parser(description, *, split):
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", nargs="?", type=Path, default=Path("../shared/corpus"))
    parser.add_argument("--split", default=split)
    parser.add_argument("--slice", default="1/1", help="K/N: every Nth piece, from the Kth")
    parser.add_argument("--method", default=methods.DEFAULT)
    return parser


def chosen_pieces(args):
    first, step = map(int, args.slice.split("/"))
    return pieces(args.corpus, split=args.split)[first - 1 :: step]
