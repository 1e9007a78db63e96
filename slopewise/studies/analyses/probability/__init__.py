"""The command pf."""
