"""The tables of a campaign's file, as the steps that build them. See `pdpt.runs.schema`."""

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE campaign (title TEXT NOT NULL, created REAL NOT NULL)",
        """
        CREATE TABLE days (
            id INTEGER PRIMARY KEY,
            name TEXT NOT NULL UNIQUE,
            family TEXT NOT NULL,
            requests INTEGER NOT NULL,
            windows TEXT,
            digest TEXT NOT NULL UNIQUE,
            document BLOB NOT NULL
        )
        """,
        """
        CREATE TABLE methods (
            id INTEGER PRIMARY KEY,
            label TEXT NOT NULL UNIQUE,
            solver TEXT NOT NULL,
            options TEXT NOT NULL  -- a JSON object
        )
        """,
        """
        CREATE TABLE runs (
            id INTEGER PRIMARY KEY,
            day INTEGER NOT NULL REFERENCES days,
            method INTEGER NOT NULL REFERENCES methods,
            seed INTEGER NOT NULL,
            transfers_allowed INTEGER NOT NULL,
            status TEXT,  -- a plan's status, or 'failed'; NULL until the run has been made
            cost REAL,
            bound REAL,
            gap REAL,
            time REAL,
            time_to_best REAL,
            transfers INTEGER,
            unserved INTEGER,
            versions TEXT,
            message TEXT,  -- why it failed, or else the solver's notes
            claim REAL,  -- the bound, or infinity if the day was called infeasible
            UNIQUE (day, method, seed)
        )
        """,
        "CREATE INDEX runs_by_claim ON runs (day, transfers_allowed, claim)",
        "CREATE INDEX runs_by_cost ON runs (day, transfers_allowed, unserved, cost)",
        """
        CREATE TABLE plans (
            run INTEGER PRIMARY KEY REFERENCES runs,
            history TEXT NOT NULL,  -- a JSON list of [seconds, kind, value]
            plan BLOB NOT NULL
        )
        """,
    ),
    # The mean over the transfer points; NULL on a day whose cost is its distance.
    ("ALTER TABLE days ADD COLUMN handover_cost REAL",),
)
