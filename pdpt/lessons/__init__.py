"""Lessons: real solvers run on small days, and their events are told as slides."""
