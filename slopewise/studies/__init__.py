"""Read a study file; join variables to a slope model; run, store, compare and design."""
