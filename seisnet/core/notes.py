"""What a run tells its user: strings that also know how much they matter, and about what."""

from typing import Literal

Level = Literal["info", "warning"]


class Note(str):
    """A sentence for the user. It compares, prints and is stored as its text.

    It is made as `Note(text, level, topic, well)`, and the text must make sense alone.

    Attributes:
        level: `warning` if the result may be wrong or weaker than it looks; else `info`.
        topic: `seismic`, `logs`, `time-depth`, `tie`, `wavelet`, `structure`, `background`,
            `training`, `solver`, `uncertainty`, `settings` or `general`.
        well: the name of the well that it is about, if any.

    Example:
        >>> note = Note("Well A ties poorly.", "warning", "tie", well="A")
        >>> note.level, "poorly" in note
        ('warning', True)
    """

    level: Level
    topic: str
    well: str | None

    def __new__(
        cls, text: str, level: Level = "info", topic: str = "general", well: str | None = None
    ) -> "Note":
        note = super().__new__(cls, text)
        note.level, note.topic, note.well = level, topic, well
        return note

    @classmethod
    def of(cls, note: str) -> "Note":
        """`note` itself, or a plain string as general information."""
        return note if isinstance(note, cls) else cls(note)

    def about(self, well: str) -> "Note":
        """This note with the well's name before it."""
        return Note(f"Well {well}: {self}", self.level, self.topic, well)

    def record(self) -> dict[str, str | None]:
        """Plain values for storing; `Note(**record)` gives the note back."""
        return {"text": str(self), "level": self.level, "topic": self.topic, "well": self.well}
