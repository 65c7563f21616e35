"""The views of the Transfers page: following a plan, what it is worth, and moving its points."""
