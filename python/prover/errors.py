"""What refused input raises."""


class InputError(ValueError):
    """Input that was refused.

    `kind` is "syntax", "semantic", "type", "inappropriate", or "input" for a missing file or a limit.
    `file`, `line` and `column` are None unless the fault is in text. Lines and columns count from 1.
    """

    file: str | None
    line: int | None
    column: int | None

    def __init__(self, message: str, kind: str, place: tuple[str, int, int] | None = None) -> None:
        super().__init__(message, kind, place)
        self.message = message
        self.kind = kind
        self.file, self.line, self.column = place or (None, None, None)

    def __str__(self) -> str:
        return self.message if self.line is None else f"{self.file}:{self.line}:{self.column}: {self.message}"
