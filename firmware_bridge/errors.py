"""The wire's exceptions."""


class BridgeError(Exception):
    """The message says what was wrong and what to do. It never holds a password."""


class LinkError(BridgeError):
    """Why a link is down. `code` is stable, so that an app can translate the message."""

    def __init__(self, code: str, message: str, *, final: bool = False, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.code, self.final, self.retry_after = code, final, retry_after
