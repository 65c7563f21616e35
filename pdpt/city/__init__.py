"""Streets, the days generated on them, and the distances along them."""
