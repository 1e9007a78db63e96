"""The loads on a slope, one kind to a file. A solver knows only `protocol.py`."""
