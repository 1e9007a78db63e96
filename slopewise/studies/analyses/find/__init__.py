"""The command find: the value of one number at which a requirement is just met."""
