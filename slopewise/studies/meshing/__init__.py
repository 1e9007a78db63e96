"""The meshes on which a probability is sampled and corrected."""
