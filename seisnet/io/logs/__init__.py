"""Well logs as files."""
