"""From a well's files to conditioned logs in two-way time."""
