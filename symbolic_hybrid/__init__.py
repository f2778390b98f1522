"""The hybrid Legendre / block-pulse method, exactly."""
