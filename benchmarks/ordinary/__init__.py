"""The default run on generated sections of the kinds that engineers bring."""
