"""The choice between a private interface of Panel or Bokeh and its public fallback.

assets/web/shortcuts.js does the same in the browser.
"""

import logging
from collections.abc import Callable

from ..runtime.settings import settings

_log = logging.getLogger("rcefront")


class Shortcut:
    """One use of a private interface, which is taken only while it fits the installed library.

    `check` says whether it fits, and may raise instead. `fallback` tells the log's reader what happens otherwise.
    """

    def __init__(self, name: str, fallback: str, check: Callable[[], bool] = lambda: True) -> None:
        self._name, self._fallback, self._check = name, fallback, check
        self._usable: bool | None = None

    @property
    def usable(self) -> bool:
        """Whether to take the shortcut. The check runs at the first use."""
        if self._usable is None:
            try:
                if not settings().shortcuts:
                    self.give_up("shortcuts are switched off")
                elif self._check():
                    self._usable = True
                else:
                    self.give_up("it does not fit this version of Panel or Bokeh")
            except Exception as error:
                self.give_up(repr(error))
        return bool(self._usable)

    def give_up(self, reason: str) -> None:
        """Take the fallback from now on, and say so in the log once."""
        if self._usable is not False:
            self._usable = False
            _log.warning("rcefront does without the shortcut '%s': %s. %s", self._name, reason, self._fallback)
