"""What the canvas shows, and what drawing or dragging on it does to a study's table."""
