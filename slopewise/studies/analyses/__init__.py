"""What can be asked of one slope: check, fs, pf and sweeps."""
