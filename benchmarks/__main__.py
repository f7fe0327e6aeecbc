"""`python -m benchmarks [SUITE ...]` prints a Markdown table, and exits 1 if a target is missed."""

import sys
from importlib import import_module

import click

SUITES = ("engines", "visitor", "classroom", "endurance")


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice(SUITES))
def main(suites: tuple[str, ...]) -> None:
    print("| Case | Target | Measured | |\n|---|---|---|---|")
    missed = False
    for suite in suites or SUITES:
        for row in import_module(f"benchmarks.{suite}").measure():
            print(row, flush=True)
            missed |= row.met is False
    sys.exit(missed)


main()
