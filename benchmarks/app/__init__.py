"""The browser app, in a real Chromium."""
