"""Monte Carlo, Latin hypercube and subset simulation."""
