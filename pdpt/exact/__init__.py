"""The paper's exact methods: its Benders decomposition, and the MILP that it is compared with."""
