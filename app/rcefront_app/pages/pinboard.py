"""The runs pinned beside the live one."""

from typing import TYPE_CHECKING

from rcefront_core import Parameters, RcefrontError

from ..address import MOST_PINS, pins_text, read_pins
from ..live.pins import pins_html, restoring
from ..live.player import Player
from ..live.trace import Trace
from ..settings import settings
from ..widgets.component import Text

if TYPE_CHECKING:
    from ..tab import Tab


class Pinboard:
    def __init__(self, tab: "Tab", player: Player) -> None:
        self._tab, self._player = tab, player
        self._pins: list[Trace] = []
        # Those of the address that are still being run again.
        self._awaited: list[tuple[Parameters, float]] = []
        self.table = Text(tab.guarded(self._on_button), "prose pins", visible=False)

    def restore(self) -> None:
        self._awaited = read_pins(self._tab.address.options["pins"])
        jobs = [restoring(parameters, time, settings().run_bytes) for parameters, time in self._awaited]
        self._tab.work.run("pins", jobs, self._restored, self._restoring_ended)

    def pin(self) -> None:
        if len(self._pins) + len(self._awaited) >= MOST_PINS:
            raise RcefrontError("Four runs are pinned already. Unpin one first.")
        self._player.inspect(lambda run: self._tab.post(self._add, run and run.trace()))

    def show(self, current: Trace) -> None:
        if self._pins or self.table.visible:
            self.table.param.update(
                html=pins_html(self._pins, current, self._tab.address.options["seeds"]), visible=bool(self._pins)
            )

    def _restored(self, _: int, trace: Trace) -> None:
        del self._awaited[0]
        self._add(trace)

    def _restoring_ended(self, error: Exception | None) -> None:
        if error:
            self._awaited.clear()
            self._publish()
            raise error

    def _add(self, trace: Trace | None) -> None:
        if trace and len(self._pins) + len(self._awaited) < MOST_PINS:
            self._pins.append(trace)
            self._publish()

    def _on_button(self, name: str, value: object) -> None:
        if name == "seeds":
            self._tab.set_option(name, value)
        else:
            self._pins = [pin for place, pin in enumerate(self._pins) if str(place) != value]
        self._publish()

    def _publish(self) -> None:
        self._player.look(pins=tuple(self._pins))
        self._tab.set_option("pins", pins_text([*((pin.parameters, pin.time) for pin in self._pins), *self._awaited]))
