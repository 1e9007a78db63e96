"""Steady and transient flow, saturated and unsaturated: a section's heads from its levels."""
