"""`rcefront check`."""

import sys
from pathlib import Path

import click

from rcefront_core import RcefrontError


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def check(folder: Path) -> None:
    """Read a folder of lessons and presets, run each, and test its check: lines. Exits 1 on a fault."""
    from ..content.library import Library
    from ..live.checking import cases

    shelves = Library()
    shelves.add_folder(folder)
    faults = list(shelves.faults)
    for case in cases(shelves):
        try:
            faults += [f"{case.name}: the run does not show that {text}" for text in case.failed_checks(case.facts())]
        except RcefrontError as refusal:
            faults.append(f"{case.name}: {refusal}")
    for fault in faults:
        click.echo(fault)
    click.echo(f"{len(shelves.lessons)} lesson(s), {len(shelves.presets)} preset(s), {len(faults)} fault(s).")
    sys.exit(bool(faults))
