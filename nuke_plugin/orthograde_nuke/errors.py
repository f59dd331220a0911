"""What the plug-in's functions raise. The node is as it was before the call."""


class OrthoGradeError(Exception):
    """The message says what went wrong and what to do."""


class Cancelled(OrthoGradeError):
    """The artist pressed Cancel."""

    def __init__(self) -> None:
        super().__init__("Cancelled. The node is as it was.")
