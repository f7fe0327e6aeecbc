"""The errors that carry a message meant for the user."""

from collections.abc import Iterable


class RcefrontError(Exception):
    """An error that the user can put right; the message says how."""


class ParameterError(RcefrontError, ValueError):
    """A value outside what its parameter allows."""


class LawError(ParameterError):
    """A law whose definition breaks the rules that the engines and the theory rely on."""


class UnknownLawError(ParameterError):
    """A law that is not defined in this process, or that is defined differently here."""


class RunTooLargeError(RcefrontError):
    """A run that would need more memory or time than is allowed."""


class NotApplicableError(RcefrontError):
    """A formula or model asked for outside its range."""


class TableError(RcefrontError):
    """A table that cannot be read or fitted. `choice` names the setting that would put it right, if one does."""

    def __init__(self, message: str, choice: str = "", answers: Iterable[str] = ()) -> None:
        super().__init__(message)
        # The values of that setting between which the table does not decide.
        self.choice, self.answers = choice, list(answers)


def quoted(value: object, limit: int = 40) -> str:
    """Formats a user's value for a message, on one line and short."""
    text = " ".join(str(value).split())
    text = text if len(text) <= limit else text[: limit - 1] + "…"
    return f"'{text}'" if isinstance(value, str) else text
