"""Other programs' models. One reader to a format gives each analysis as a study's table."""
