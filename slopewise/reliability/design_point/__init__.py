"""FORM, SORM, and sampling around design points."""
