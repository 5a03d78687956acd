-- Who changed what. Rows are never changed or removed.
CREATE TABLE journal (
    id   INTEGER PRIMARY KEY,
    at   INTEGER NOT NULL,
    who  TEXT    NOT NULL,
    what TEXT    NOT NULL
) STRICT;

-- Events and adjustments that were entered on the dashboard.
CREATE TABLE events (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    event      TEXT    NOT NULL, -- JSON
    added_at   INTEGER NOT NULL,
    added_by   TEXT    NOT NULL,
    removed_at INTEGER
) STRICT;

-- For what-ifs: a JSON object that gives, for some percentiles, each hour's need.
ALTER TABLE plans ADD COLUMN needs TEXT;

-- The stretches of history whose exports had a status. Elsewhere, a job that found no car cannot be
-- told from one that was served.
CREATE TABLE status_spans (
    first INTEGER NOT NULL,
    last  INTEGER NOT NULL
) STRICT;

INSERT INTO status_spans SELECT min(start), max(start) FROM jobs WHERE status != 0 HAVING count(*) > 0;

-- The day of each daily summary that has been mailed.
CREATE TABLE summaries (day INTEGER PRIMARY KEY) STRICT;

-- With the end in the index, finding a week's shifts among years of them reads no other rows.
DROP INDEX shifts_by_start;
CREATE INDEX shifts_by_start ON shifts (start, finish);
