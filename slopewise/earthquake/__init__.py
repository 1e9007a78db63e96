"""How far a slide moves in an earthquake. Accelerations are in g, and lengths in metres."""
