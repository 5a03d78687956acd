-- Times are Unix seconds, and NULL where unknown.

CREATE TABLE jobs (
    key        TEXT    NOT NULL, -- '#' and the job's id, or made from its start where it has none
    start      INTEGER NOT NULL,
    finish     INTEGER,
    booked_at  INTEGER,
    type       TEXT    NOT NULL,
    status     INTEGER NOT NULL, -- 0 active, 1 cancelled, 2 unserved
    channel    TEXT    NOT NULL,
    driver     TEXT    NOT NULL,
    vehicle    TEXT    NOT NULL,
    department TEXT    NOT NULL,
    digest     INTEGER NOT NULL, -- of the columns above, to spot an edit without reading them
    first_seen INTEGER NOT NULL,
    removed_at INTEGER           -- when it vanished from the exports; the row stays in case it returns
) STRICT;

CREATE UNIQUE INDEX jobs_by_key ON jobs (key);
CREATE INDEX jobs_by_start ON jobs (start);

CREATE TABLE shifts (
    driver TEXT    NOT NULL,
    fleet  TEXT    NOT NULL,
    start  INTEGER NOT NULL,
    finish INTEGER NOT NULL,
    count  INTEGER NOT NULL
) STRICT;

CREATE INDEX shifts_by_start ON shifts (start);

-- The last good export of each source.
CREATE TABLE sources (
    name       TEXT PRIMARY KEY,
    as_of      INTEGER NOT NULL,
    rows       INTEGER NOT NULL,
    changed_at INTEGER NOT NULL -- when one last changed history
) STRICT;
