"""A figure's claims as rows of text."""

from rcefront_core.experiments.paper import FIGURES
from rcefront_core.experiments.paper.figure import FigureResult
from rcefront_core.numerals import short_text, text_with_error

HEADER = ("The paper says", "Quantity", "Paper", "Allowed", "Ours", "Verdict")


def claim_rows(result: FigureResult) -> list[tuple[str, ...]]:
    return [
        (
            claim.statement,
            claim.quantity,
            short_text(claim.paper, 3),
            f"± {short_text(claim.allowance, 2)}",
            text_with_error(claim.ours.value, claim.ours.stderr or None),
            claim.verdict,
        )
        for claim in FIGURES[result.number].claims(result.table)
    ]


def claims_markdown(results: list[FigureResult]) -> str:
    rows = [("Figure", *HEADER), ("---",) * (len(HEADER) + 1)]
    for result in results:
        previous = ""
        for statement, *rest, verdict in claim_rows(result):
            said = "" if statement == previous else statement
            rows.append((str(result.number), said, *rest, verdict if verdict == "Agrees" else f"**{verdict}**"))
            previous = statement
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |\n" for row in rows)
