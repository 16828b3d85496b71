"""Collecting what is assumed while a well is read."""

from seisnet.core import Note


class Notes(list[str]):
    """Notes about one well, each said once."""

    def info(self, text: str, topic: str = "logs") -> None:
        if text not in self:
            self.append(Note(text, "info", topic))

    def warn(self, text: str, topic: str = "logs") -> None:
        if (text := f"Warning: {text}") not in self:
            self.append(Note(text, "warning", topic))
