"""What the Your data page says of a table and of the models."""

from rcefront_core import FrontFit
from rcefront_core.common.numerals import short_text
from rcefront_core.field_data import comparison
from rcefront_core.field_data.comparison import PREDICTORS, SOLVABLE, SYMBOLS, Organism
from rcefront_core.field_data.preview import Preview

from ...content.examples import HOLMES_CREDIT, organisms
from ...content.markup import table, tag


def fits_html(seen: Preview) -> str:
    if seen.fits is None:
        return ""
    rows, remarks = [], [tag("p", note, kind="quiet") for note in seen.fits.notes]
    for front, (points, left_out) in zip(seen.fits.fronts, seen.accounts, strict=True):
        lines = (front.position_on_time, front.time_on_distance)
        speeds = [
            tag("b" if line is front.line else "span", f"{line.speed} {front.unit}" if line else "–", kind="unbroken")
            for line in lines
        ]
        rows.append(
            (
                front.name,
                *speeds,
                " to ".join(short_text(end, 3) for end in front.line.interval),
                str(points),
                left_out or "None",
            )
        )
        remarks += [tag("p", tag("b", f"{front.name}: "), warning, kind="warning") for warning in front.warnings]
    header = ("Front", "Position on time", "Time on distance", "95% interval", "Points", "Rows left out")
    return table("Fitted speeds", header, rows) + "".join(remarks[:20])


def preview_html(seen: Preview) -> str:
    if not seen.first_rows:
        return ""
    shown = table("The table's first rows", seen.names[: len(seen.first_rows[0])], seen.first_rows)
    return (
        tag("h2", "The table as read")
        + tag("p", f"{seen.row_count:,} rows and {len(seen.names)} columns.", kind="quiet")
        + shown
    )


def models_html(known: dict[str, float], front: FrontFit | None, unknown: str, preset: str) -> str:
    other_units = front.unit if front and preset in organisms() and front.unit not in ("", "km/yr") else ""
    front = None if other_units else front
    animal, interval = Organism.of(known), front.line.interval if front else None
    solving = bool(front and unknown != "none")
    rows = (
        [
            [
                tag("b", "Observed"),
                tag("b", str(front.speed), kind="unbroken"),
                " to ".join(short_text(end, 3) for end in front.line.interval),
                *[""] * solving,
            ]
        ]
        if front
        else []
    )
    verdicts = comparison.verdicts(animal, interval)
    for each in verdicts:
        kind = {True: "disagrees", False: "agrees", None: "quiet"}[each.excluded]
        row = [PREDICTORS[each.model], short_text(each.speed) if each.speed else "–", tag("span", each.text, kind=kind)]
        if front and solving:
            row.append(
                comparison.solution_text(known, unknown, each.model, front.speed.value, front.line.interval)
                if each.model in SOLVABLE
                else ""
            )
        rows.append(row)
    held = " and ".join(SYMBOLS[name] for name in comparison.held_for(known, unknown) if name != "density")
    header = ["Model", f"Speed {f'({front.unit})' if front and front.unit else ''}", "The 95% interval"]
    parts = [
        table(
            "Observed and predicted speeds",
            header + [f"Solved for {SYMBOLS.get(unknown)}, holding {held or 'nothing'}"] * solving,
            rows,
        )
    ]
    if front and (warning := comparison.beyond_u(animal, front.speed.value, front.line.interval)):
        parts.append(tag("p", warning, kind="warning"))
    if other_units:
        parts.append(
            tag(
                "p",
                f"This organism is in km and years, and your table in {other_units}, so they are not compared.",
                kind="warning",
            )
        )
    fkpp, rce = verdicts[0].speed, verdicts[1].speed
    if fkpp and rce and animal.r and animal.tau:
        derived = ", ".join(
            f"{SYMBOLS[name]} = {short_text(getattr(animal, name))}" for name in ("diffusivity", "u", "tau")
        )
        published = f" Published: {organisms()[preset][1]}, in {HOLMES_CREDIT}" if preset in organisms() else ""
        parts.append(
            tag(
                "p",
                f"{derived}; rτ = {short_text(animal.r * animal.tau, 3)}. RCE / FKPP = {rce / fkpp:.3f}.{published}",
                kind="quiet",
            )
        )
    return "".join(parts)
