"""Plan reliability tests."""
