"""The low-frequency model, and the wells-only baseline."""
