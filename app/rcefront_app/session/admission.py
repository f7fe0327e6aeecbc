"""The limit on the number of tabs that the server holds."""

from collections.abc import Callable

FULL = "The server is full: it has as many tabs open as it is set to hold. Please close one, or try again in a minute."


class Admission:
    """The register of open tabs. Only a connected tab takes a place, so page loads alone cannot fill the server."""

    def __init__(self) -> None:
        self._present: set[object] = set()
        self._expected: dict[object, Callable[[], None]] = {}

    def has_room(self, places: int) -> bool:
        return len(self._present) < places

    def expect(self, tab: object, give_up: Callable[[], None], places: int) -> None:
        """Note a tab whose page was built. If too many have never connected, the oldest is given up."""
        self._expected[tab] = give_up
        if len(self._expected) > max(20, 2 * places):
            self._expected.pop(next(iter(self._expected)))()

    def admit(self, tab: object, places: int) -> bool:
        """Give an expected tab a place if there is room, and return whether it has one."""
        if tab in self._expected and self.has_room(places):
            del self._expected[tab]
            self._present.add(tab)
        return tab in self._present

    def release(self, tab: object) -> None:
        self._present.discard(tab)
        self._expected.pop(tab, None)


ADMISSION = Admission()
