"""The Your data page's report on a table and on the models, as HTML."""

from dataclasses import replace

from rcefront_core import FrontFit
from rcefront_core.common.numerals import short_text
from rcefront_core.field_data import comparison
from rcefront_core.field_data.choices import OPTIONS
from rcefront_core.field_data.comparison import PREDICTORS, SOLVABLE, SYMBOLS, Organism
from rcefront_core.field_data.preview import MOST_ANSWERS, Preview

from ...content.examples import HOLMES_CREDIT, organisms
from ...content.markup import Html, action, table, tag
from ...plots.drawing import Drawing
from ...plots.field_data import field_data_drawings
from .forms import CONTROL_OF

ANSWER_SLOTS = [f"answer-{number}" for number in range(MOST_ANSWERS)]


def _answer_label(seen: Preview, answer: str) -> str:
    return OPTIONS.get(seen.fault_choice, {}).get(answer, answer)


def reading_html(seen: Preview) -> Html:
    """Return HTML that says how the table was read, or what each answer to the open question would give."""
    if seen.fits:
        return tag("p", str(seen.fits.reading))
    rows = []
    for answer, each in seen.answers.items():
        fronts = each.fits.fronts[:4] if each.fits else []
        speeds = "; ".join(f"{front.name}: {front.speed} {front.unit}".rstrip() for front in fronts)
        button = action(CONTROL_OF.get(seen.fault_choice, seen.fault_choice), answer, _answer_label(seen, answer))
        rows.append((button, speeds or each.fault))
    return table("The possible readings", ("Choose", "It would give"), rows) if rows else Html("")


def drawings(seen: Preview, pictured: FrontFit | None) -> dict[str, Drawing]:
    if seen.fits:
        return field_data_drawings(seen.fits.fronts, pictured)
    return {
        slot: replace(field_data_drawings(each.fits.fronts)["observed"], title=f"If: {_answer_label(seen, answer)}")
        for slot, (answer, each) in zip(ANSWER_SLOTS, seen.answers.items(), strict=False)
        if each.fits
    }


def fits_html(seen: Preview) -> str:
    if seen.fits is None:
        return ""
    rows, remarks = [], [tag("p", note, kind="quiet") for note in seen.fits.notes]
    warnings = []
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
        warnings += [tag("p", tag("b", f"{front.name}: "), warning, kind="warning") for warning in front.warnings]
        if own := "; ".join(f"{name}: {short_text(speed.value, 3)}" for name, speed in front.replicates.items()):
            remarks.append(
                tag("p", f"{front.name}: the error is from the scatter of its replicates. {own}.", kind="quiet")
            )
    header = ("Front", "Position on time", "Time on distance", "95% interval", "Points", "Rows left out")
    rules = [
        (each.name, *(str(v or "–") for v in each.by_front.values())) for each in seen.fits.fronts if each.by_front
    ]
    beside = table("The speed by each rule", ("Front", *[*OPTIONS["front"].values()][1:]), rules) if rules else ""
    # The warnings come right under the speeds, so that an interval is not on screen without them.
    return table("Fitted speeds", header, rows) + "".join(warnings[:30]) + beside + "".join(remarks[:30])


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
