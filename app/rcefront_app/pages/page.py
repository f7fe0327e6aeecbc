"""What every page offers."""

from typing import Any, ClassVar

from rcefront_core.common.fields import Field

from ..session.context import Context
from ..widgets.component import Box


class Page:
    # Its name in links, and in the navigation bar.
    key: ClassVar[str]
    title: ClassVar[str]
    # The keys of a link that are its own.
    link_fields: ClassVar[dict[str, Field[Any]]] = {}
    layout: Box

    def __init__(self, context: Context) -> None:
        self.context = context

    @property
    def is_on_a_map(self) -> bool:
        """Whether its models are those of the plane."""
        return False

    @property
    def link_caveat(self) -> str:
        """What whoever copies the link should know that it leaves out."""
        return ""

    def enter(self) -> None:
        """The page comes on screen."""

    def leave(self) -> None:
        """Another page comes on screen."""

    def on_key(self, key: str) -> None:
        """A key was pressed: play, step, back, restart, undo, redo, or a clicker's next or previous."""

    def close(self) -> None:
        """The tab is gone."""
