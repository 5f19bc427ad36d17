"""The command line. Each command imports what it needs when it runs, which keeps `--help` quick."""

import sys

from rotormodel.errors import InputError, SolveError


def main() -> None:
    from whirlmap.cli.app import app

    try:
        app(prog_name="whirlmap")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except SolveError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
