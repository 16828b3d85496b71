"""Running a method into a folder: claiming it, tiles, processes, progress and publishing."""
