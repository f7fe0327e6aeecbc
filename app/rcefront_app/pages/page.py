"""What a tab expects of a page."""

from typing import TYPE_CHECKING

from ..widgets.component import Box

if TYPE_CHECKING:
    from ..tab import Tab


class Page:
    layout: Box

    def __init__(self, tab: "Tab") -> None:
        self.tab = tab

    def enter(self) -> None:
        """The page comes on screen."""

    def leave(self) -> None:
        """Another page comes on screen."""

    def press(self, key: str) -> None:
        """A key for play, step or restart was pressed."""

    def close(self) -> None:
        """The tab is gone."""
