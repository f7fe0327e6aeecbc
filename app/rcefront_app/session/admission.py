"""How many tabs the server holds."""

from collections.abc import Callable

FULL = "The server is full: it has as many tabs open as it is set to hold. Please close one, or try again in a minute."


class Admission:
    """Only a tab whose browser has connected takes a place, so that page loads alone cannot fill the server."""

    def __init__(self) -> None:
        self._present: set[object] = set()
        self._expected: dict[object, Callable[[], None]] = {}

    def has_room(self, places: int) -> bool:
        return len(self._present) < places

    def expect(self, tab: object, give_up: Callable[[], None], places: int) -> None:
        """A page was built. Of those that never connected, the oldest make way."""
        self._expected[tab] = give_up
        if len(self._expected) > max(20, 2 * places):
            self._expected.pop(next(iter(self._expected)))()

    def admit(self, tab: object, places: int) -> bool:
        if tab in self._expected and self.has_room(places):
            del self._expected[tab]
            self._present.add(tab)
        return tab in self._present

    def release(self, tab: object) -> None:
        self._present.discard(tab)
        self._expected.pop(tab, None)


ADMISSION = Admission()
