"""The factor of safety by trials of viscoplastic iteration."""
