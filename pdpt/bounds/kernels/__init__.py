"""The compiled inner loops of the bounds."""
