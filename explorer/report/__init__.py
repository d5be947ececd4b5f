"""Results for people. Everything here reads only a result."""
