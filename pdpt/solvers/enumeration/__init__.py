"""Implicit enumeration: the method that settles small instances under every cost and rule."""
