"""The factor of safety as the optimum of a cone program."""
