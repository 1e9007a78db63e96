"""The default run on generated studies whose probability is known exactly."""
