"""The release's number, on the lowest floor so that any module may read it."""

VERSION = "0.3.0"
