"""The command assess: every load case against its requirements."""
