"""Run the command line as ``python -m stretchlib``."""

from stretchlib._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
