-- One counter numbers roster edits, approvals and changes, so that their order is known whatever the
-- clocks said. Approvals and changes from before it have 0, and the roster of that time has 1.
CREATE TABLE revision (last INTEGER NOT NULL) STRICT;
INSERT INTO revision VALUES (1);

ALTER TABLE plans ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;
ALTER TABLE changes ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;
ALTER TABLE changes ADD COLUMN report_at INTEGER; -- of the report that advised it

-- How the roster's disposal shifts came to have their cars.
CREATE TABLE roster_edits (
    start    INTEGER NOT NULL,
    finish   INTEGER NOT NULL,
    cars     INTEGER NOT NULL, -- added, or if negative, taken off
    revision INTEGER NOT NULL,
    seen_at  INTEGER,
    initial  INTEGER NOT NULL  -- it is from the first roster that was read
) STRICT;

CREATE INDEX roster_edits_by_start ON roster_edits (start, finish);

INSERT INTO roster_edits SELECT start, finish, sum(count), 1, NULL, 1 FROM shifts WHERE fleet = 'disposal' GROUP BY start, finish;

-- What the checks remember of each source: its usual changes, and its doubts.
CREATE TABLE source_memory (
    name   TEXT PRIMARY KEY,
    memory TEXT NOT NULL -- JSON
) STRICT;

-- A site that has run has trusted its last exports. It is live if its last report was for the real time.
INSERT INTO source_memory SELECT name, json_object(
    'at', strftime('%Y-%m-%dT%H:%M:%SZ', as_of, 'unixepoch'),
    'live', json(iif((SELECT abs(at - began) < 60 FROM runs ORDER BY began DESC LIMIT 1), 'true', 'false'))
) FROM sources;

-- The site's time zone when the history was stored. It has one row, once the database has been opened.
CREATE TABLE site_zone (name TEXT NOT NULL) STRICT;
