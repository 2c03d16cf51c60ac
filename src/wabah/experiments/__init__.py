"""Many runs of one model: sweeps and sensitivity."""
