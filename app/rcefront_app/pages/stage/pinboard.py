"""The runs pinned beside the live one."""

from collections.abc import Sequence

from rcefront_core import ParameterError, Parameters, RcefrontError
from rcefront_core.common.errors import quoted
from rcefront_core.common.fields import Choice, Words, by_key
from rcefront_core.common.numerals import exact_text
from rcefront_core.experiments.side_by_side.line_moment import LineMoment

from ...live.camera import LineCamera
from ...live.line_scene import LineScene
from ...live.pins import pins_html, restoring
from ...live.player import Player
from ...runtime.settings import settings
from ...session.address import PAUSED_AT, parameter_texts, settings_of, settings_text
from ...session.context import Context
from ...widgets.component import Text

MOST_PINS = 4


def _pins_text(pins: Sequence[tuple[Parameters, float]]) -> str:
    return ";".join(settings_text({**parameter_texts(parameters), "at": exact_text(time)}) for parameters, time in pins)


def _read_pins(text: str) -> list[tuple[Parameters, float]]:
    pins: list[tuple[Parameters, float]] = []
    for item in filter(None, text.split(";")):
        settings = settings_of(item)
        time = PAUSED_AT.read(settings.pop("at", None))
        if time is None or len(pins) == MOST_PINS:
            raise ParameterError(
                f"pins = {quoted(text)} is not allowed: use up to four, each such as r:0.5,np:20,at:100."
            )
        pins.append((Parameters(**settings), time))
    return pins


class _Pins(Words):
    """The link field that holds the pinned runs."""

    __slots__ = ()

    def read(self, given: object) -> str:
        _read_pins(text := super().read(given))
        return text


PIN_FIELDS = by_key(
    _Pins("", key="pins", label="Pins"),
    Choice({"same": "Same seed", "new": "New seeds"}, key="seeds", label="Seed after a change"),
)


class Pinboard:
    """The pinned runs of one stage, and the table that lists them."""

    def __init__(self, context: Context, player: Player[LineScene], camera: LineCamera) -> None:
        self._context, self._player, self._camera = context, player, camera
        self._pins: list[LineMoment] = []
        # Those of the address that are still being run again.
        self._awaited: list[tuple[Parameters, float]] = []
        self.table = Text(context.guarded(self._on_button), "prose pins", visible=False)

    def restore(self) -> None:
        self._awaited = _read_pins(self._context.address.options["pins"])
        jobs = [restoring(parameters, time, settings().run_bytes) for parameters, time in self._awaited]
        self._context.work.run("pins", jobs, self._restored, self._restoring_ended)

    def pin(self) -> None:
        if len(self._pins) + len(self._awaited) >= MOST_PINS:
            raise RcefrontError("Four runs are pinned already. Unpin one first.")
        self._player.inspect(lambda scene: self._context.post(self._add, scene and scene.comparison.moment()))

    def show(self, current: LineMoment) -> None:
        if self._pins or self.table.visible:
            self.table.param.update(
                html=pins_html(self._pins, current, self._context.address.options["seeds"]), visible=bool(self._pins)
            )

    def _restored(self, _: int, moment: LineMoment) -> None:
        del self._awaited[0]
        self._add(moment)

    def _restoring_ended(self, error: Exception | None) -> None:
        if error:
            self._awaited.clear()
            self._publish()
            raise error

    def _add(self, moment: LineMoment | None) -> None:
        if moment and len(self._pins) + len(self._awaited) < MOST_PINS:
            self._pins.append(moment)
            self._publish()

    def _on_button(self, name: str, value: object) -> None:
        if name == "seeds":
            self._context.set_option(name, value)
        else:
            self._pins = [pin for place, pin in enumerate(self._pins) if str(place) != value]
        self._publish()

    def _publish(self) -> None:
        self._camera.pins = tuple(self._pins)
        self._player.redraw()
        self._context.set_option(
            "pins", _pins_text([*((pin.parameters, pin.time) for pin in self._pins), *self._awaited])
        )
