"""Reading users' tables, fitting a speed to them, and setting it against the models."""

from ..errors import RcefrontError

LARGEST_FILE = 20_000_000
MOST_ROWS = 1_000_000


class TableError(RcefrontError):
    """A table that cannot be read or fitted. `choice` names the setting that would put it right, if one does."""

    def __init__(self, message: str, choice: str = "") -> None:
        super().__init__(message)
        self.choice = choice
