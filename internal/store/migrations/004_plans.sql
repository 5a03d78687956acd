-- Weekly disposal plans. The original is never changed.
CREATE TABLE plans (
    id          INTEGER PRIMARY KEY,
    week        INTEGER NOT NULL, -- the start of its first planning day
    made_at     INTEGER NOT NULL,
    original    TEXT    NOT NULL, -- JSON
    mailed      INTEGER NOT NULL DEFAULT 0,
    approved_at INTEGER,
    approved_by TEXT,
    approved    TEXT              -- JSON list of orders
) STRICT;

-- Cars that controllers stood down or called in.
CREATE TABLE changes (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    action      TEXT    NOT NULL, -- stand_down or activate
    vehicles    INTEGER NOT NULL,
    start       INTEGER NOT NULL,
    finish      INTEGER NOT NULL,
    shift_start INTEGER,          -- of the shift that a stand-down draws on
    before      INTEGER NOT NULL, -- cars on the shift just before
    recorded_at INTEGER NOT NULL,
    recorded_by TEXT    NOT NULL,
    undone_at   INTEGER
) STRICT;
