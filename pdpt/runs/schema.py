"""The tables of the store, as the steps that build them.

A store's version is the number of steps that it has had. Users keep their stores for ever, so a
released step is never changed: add another. Times are seconds since 1970. A `document` or `plan`
is the JSON of the public file format, compressed with zlib. It comes last in its row, so that
lists do not read it.
"""

APPLICATION_ID = int.from_bytes(b"PDPT")

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """
        CREATE TABLE workspaces (
            id TEXT PRIMARY KEY,  -- a visitor's is the SHA-256 of the secret in their link
            created REAL NOT NULL
        )
        """,
        """
        CREATE TABLE instances (
            id TEXT PRIMARY KEY,
            workspace TEXT NOT NULL REFERENCES workspaces ON DELETE CASCADE,
            digest TEXT NOT NULL,  -- the SHA-256 of the JSON
            name TEXT NOT NULL,
            requests INTEGER NOT NULL,
            vehicles INTEGER NOT NULL,
            transfer_points INTEGER NOT NULL,
            created REAL NOT NULL,
            document BLOB NOT NULL,
            UNIQUE (workspace, digest)
        )
        """,
        """
        CREATE TABLE runs (
            id TEXT PRIMARY KEY,
            instance_id TEXT NOT NULL REFERENCES instances ON DELETE CASCADE,
            number INTEGER NOT NULL,
            solver TEXT NOT NULL,
            label TEXT NOT NULL,
            options TEXT NOT NULL,  -- a JSON object
            created REAL NOT NULL,
            process TEXT NOT NULL,  -- the one that runs it; if that dies, the run is interrupted
            state TEXT NOT NULL,
            seconds REAL NOT NULL,
            iterations INTEGER NOT NULL,
            notes TEXT NOT NULL,  -- a JSON list of texts
            error TEXT,
            status TEXT NOT NULL,
            cost REAL,
            bound REAL,
            gap REAL,
            unserved INTEGER NOT NULL,
            transfers INTEGER NOT NULL,
            history TEXT NOT NULL,  -- a JSON list of [seconds, kind, value]
            plan BLOB NOT NULL,
            UNIQUE (instance_id, number)
        )
        """,
        "CREATE INDEX runs_by_state ON runs (state, process)",
    ),
    (
        # A JSON list of [seconds, [method, ...]].
        "ALTER TABLE runs ADD COLUMN stages TEXT NOT NULL DEFAULT '[]'",
        "ALTER TABLE runs ADD COLUMN background INTEGER NOT NULL DEFAULT 0",
    ),
    (
        "ALTER TABLE runs ADD COLUMN priority_left_out REAL NOT NULL DEFAULT 0",
        "ALTER TABLE runs ADD COLUMN handover_price REAL",
    ),
)
