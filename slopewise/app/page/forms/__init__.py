"""Forms that come from the schema of study files, so that a new key needs no work here."""
