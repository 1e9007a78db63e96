"""A probability or a factor of safety, as one or more numbers of the study file change."""
