"""The browser app. docs/architecture.md has its parts. Only `server` imports the extra."""
