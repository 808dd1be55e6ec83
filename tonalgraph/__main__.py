"""``python -m tonalgraph``."""

from tonalgraph.cli import main

if __name__ == "__main__":
    main()
