"""The cards and the sentence that go with a run."""

from html import escape

from rcefront_core import Estimate, Parameters
from rcefront_core.engines.base import StopReason
from rcefront_core.numerals import short_text, text_with_error
from rcefront_core.parameters import MODELS
from rcefront_core.theory.continuum import Continuum
from rcefront_core.theory.cutoff import fkpp_cutoff_speed
from rcefront_core.theory.scales import tail_speed

from ..plots.palette import MODEL_COLOURS
from .trace import Trace


def regime(p: Parameters) -> str:
    if p.r == 0:
        return "no growth"
    if p.relaxation_time is None:
        return f"α = {short_text(p.alpha)} · {'superdiffusive' if p.alpha > 2 else 'ballistic'} walks"
    a = p.r * p.relaxation_time
    return f"rτ = {short_text(a, 3)} · {'ballistic' if a >= 1 else 'near the threshold' if a >= 0.7 else 'diffusive'}"


def sentence(trace: Trace) -> str:
    """What the visitor is seeing, and why."""
    p, tau = trace.parameters, trace.parameters.relaxation_time
    if trace.stop_reason == StopReason.EXTINCT:
        return f"Extinct at t = {short_text(trace.time)}: in so small a population, chance deaths outran births."
    if trace.stop_reason == StopReason.MEMORY:
        return trace.stop_reason.message
    if p.r == 0:
        return "Nothing breeds, so there is no front: the walkers only spread out."
    if "rce" in trace.measured and trace.measured["rce"].stop_reason == StopReason.QUENCHED:
        return "The equations' density fell below the cutoff everywhere, so only the walkers invade."
    if tau is None:
        return "Rare, very long walks carry the edge at nearly u; no diffusion equation describes this front."
    if tail_speed(p, "rce"):
        return "The equations start with a shallow tail, which sets their speed v(λ); the walkers start as a block."
    if p.velocity == "gaussian":
        return "Some Gaussian velocities exceed u, so the walkers are not bound by the equation's light cone."
    if p.r * tau >= 1:
        return "Births outpace turns, so the edge flies at u; the bulk lags because bins hold a little under Nₚ."
    if p.walk == "levy":
        return "Long Lévy walks found colonies ahead of the front, the more often the larger the population."
    if p.r * tau >= 0.7:
        return "Births nearly outpace turns: the front steepens and closes on u, while FKPP has outrun every walker."
    if p.n_p <= 20:
        return "So few walkers lead the front that chance slows it, well below the speed of an infinite population."
    if p.n_p >= 1e6 and p.walk == "fixed" and p.r * tau > 0.02:
        return "So many walkers come close to their own exact speed, which lies above that of the RCE, an expansion."
    if p.epsilon >= 0.005:
        return "The cutoff removes the thin leading edge that pulls the equations' fronts, and so slows them."
    if p.r * tau <= 0.02:
        return "Walkers turn many times between births, so the RCE and FKPP agree; discreteness slows the walkers."
    return "A thin leading edge pulls the front: slower than FKPP's, as walkers have a top speed and are finitely many."


def _measured(label: str, estimate: Estimate | None, missing: str) -> str:
    # In the first moments a speed is all error.
    estimate = None if estimate and not estimate.settled and (estimate.stderr or 0) > 0.1 * estimate.value else estimate
    text = text_with_error(estimate.value, estimate.stderr) if estimate else missing
    kind = "reading" if estimate else "reading missing"
    return f'<div class="{kind}"><b>{text}</b><span>{label}</span></div>'


def _predicted(label: str, value: float | None, note: str = "") -> str:
    title = f' title="{escape(note)}"' if note else ""
    capped = " (capped at u)" if note.startswith("Capped") else ""
    return f"<span{title}>{label} <b>{short_text(value)}</b>{capped}</span>" if value else ""


def _card(model: str, readings: str, theory: str, *speeds: Estimate | None) -> str:
    caveat = "<small>not settled</small>" if any(speed and not speed.settled for speed in speeds) else ""
    return (
        f'<section class="card {model}" style="--colour:{MODEL_COLOURS[model]}" aria-label="{MODELS[model]}">'
        f'<div class="readings"><h2>{MODELS[model]}{caveat}</h2>{readings}</div>'
        f'<p class="theory">{theory}</p></section>'
    )


def cards_html(trace: Trace) -> str:
    p = trace.parameters

    def predicted(key: str, label: str) -> str:
        return _predicted(label, trace.predictions[key].value, trace.predictions[key].note)

    def missing(model: str) -> str:
        if p.r == 0:
            return "no front"
        reasons = {StopReason.EXTINCT: "extinct", StopReason.QUENCHED: "no front"}
        return reasons.get(trace.measured[model].stop_reason or StopReason.FINISHED, "not settled")

    walkers = trace.measured["particles"]
    deficit = walkers.occupancy and Estimate(p.n_p - walkers.occupancy.value, walkers.occupancy.stderr)
    cards = _card(
        "particles",
        _measured("bulk speed", walkers.bulk_speed, missing("particles"))
        + _measured("edge speed", walkers.edge_speed, missing("particles"))
        + (
            _measured("Nₚ − occupancy", deficit, "–") if p.n_p > 1e4 else _measured("occupancy", walkers.occupancy, "–")
        ),
        (predicted("walker_speed", "Speed for Nₚ → ∞") or escape(trace.predictions["walker_speed"].note))
        + predicted("levy_speed", "Lévy estimate")
        + (
            predicted("well_mixed_occupancy", "Well-mixed occupancy")
            if p.n_p <= 1e4 and p.r and p.walk != "levy"
            else ""
        ),
        walkers.bulk_speed,
        walkers.edge_speed,
    )
    if "rce" not in trace.measured:
        return cards + "".join(_card(model, "", "Needs diffusive walks: α above 3.") for model in ("rce", "fkpp"))
    theory = {
        "rce": predicted("rce_speed", "v₀")
        + predicted("cutoff_speed", "With cutoff")
        + predicted("brunet_derrida_speed", "Brunet–Derrida"),
        "fkpp": predicted("fkpp_speed", "2√(rD)")
        + _predicted("With cutoff", fkpp_cutoff_speed(Continuum.of(p), p.epsilon) if p.epsilon and p.r else None),
    }
    for model, text in theory.items():
        speed = trace.measured[model].bulk_speed
        reading = _measured("speed", speed, missing(model))
        cards += _card(model, reading, text + _predicted("v(λ)", tail_speed(p, model)), speed)
    return cards


def caption_html(trace: Trace) -> str:
    finished = trace.stop_reason == StopReason.FINISHED
    ending = f' <b class="ending">Reached its end, t = {short_text(trace.time)}.</b>' if finished else ""
    return f'<p><span class="regime">{regime(trace.parameters)}</span> {escape(sentence(trace))}{ending}</p>'
