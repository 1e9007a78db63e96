"""A study file as it is edited: its text, its history, and its copy on the disk."""
