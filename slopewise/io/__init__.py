"""Study files, and the drawings, tables and meshes that they refer to."""
