"""Many runs: ensembles, sweeps, and the paper's figures as data."""
