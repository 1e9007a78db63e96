"""The command import: another program's model as study files, checked against its results."""
