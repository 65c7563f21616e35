"""Proven lower bounds, and the solver `auto` that runs them beside the search."""
