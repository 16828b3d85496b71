"""Notes about the seismic."""

from seisnet.core import Note


def info(text: str) -> Note:
    return Note(text, "info", "seismic")


def warning(text: str) -> Note:
    return Note(text, "warning", "seismic")


def in_file(name: str, note: Note) -> Note:
    """`note` with the file's name before it."""
    return Note(f"{name}: {note}", note.level, note.topic)
