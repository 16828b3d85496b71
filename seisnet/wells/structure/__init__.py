"""The layers of a survey."""
