-- What each report asked for. It is kept for good, and so holds little.
CREATE TABLE reports (
    at    INTEGER NOT NULL,
    stale INTEGER NOT NULL,
    due   TEXT    NOT NULL -- JSON list of the lines of advice that could not wait
) STRICT;

CREATE INDEX reports_by_time ON reports (at);

-- Reports from before lines were marked as due have no "provisional". Their lines of the coming hour were due.
INSERT INTO reports
SELECT at, ifnull(report ->> 'stale', 0), (
    SELECT json_group_array(json_remove(line.value, '$.reason', '$.cars'))
    FROM json_each(report, '$.advice') AS line
    WHERE line.type = 'object' AND (
        line.value ->> 'due'
        OR report -> 'provisional' IS NULL AND unixepoch(ifnull(line.value ->> 'call_by', line.value ->> 'from')) <= at + 3600
    )
) FROM runs WHERE json_valid(report) ORDER BY rowid;

-- Most readings are of the coming days, which this finds without passing years of earlier shifts.
CREATE INDEX shifts_by_finish ON shifts (finish, start);

-- How often the records of each run of days have been written. A day's figures hold for as long as the counts
-- around it stay the same. Days are counted from 1970 in UTC.
CREATE TABLE day_writes (
    first  INTEGER NOT NULL,
    last   INTEGER NOT NULL,
    writes INTEGER NOT NULL,
    PRIMARY KEY (first, last)
) STRICT, WITHOUT ROWID;

-- Inserting two times here counts a write.
CREATE VIEW written AS SELECT 0 AS start, 0 AS finish;

CREATE TRIGGER count_write INSTEAD OF INSERT ON written BEGIN
    INSERT INTO day_writes VALUES (NEW.start / 86400, NEW.finish / 86400, 1) ON CONFLICT DO UPDATE SET writes = writes + 1;
END;

-- New jobs have no trigger, which would slow a long import. The merge counts their days.
CREATE TRIGGER job_changed AFTER UPDATE ON jobs BEGIN INSERT INTO written VALUES (OLD.start, OLD.start), (NEW.start, NEW.start); END;
CREATE TRIGGER shift_added AFTER INSERT ON shifts BEGIN INSERT INTO written VALUES (NEW.start, NEW.finish); END;
CREATE TRIGGER shift_removed AFTER DELETE ON shifts BEGIN INSERT INTO written VALUES (OLD.start, OLD.finish); END;
CREATE TRIGGER roster_edited AFTER INSERT ON roster_edits BEGIN INSERT INTO written VALUES (NEW.start, NEW.finish); END;
CREATE TRIGGER change_added AFTER INSERT ON changes BEGIN INSERT INTO written VALUES (NEW.start, NEW.finish); END;
CREATE TRIGGER change_changed AFTER UPDATE ON changes BEGIN INSERT INTO written VALUES (NEW.start, NEW.finish); END;
CREATE TRIGGER plan_added AFTER INSERT ON plans BEGIN INSERT INTO written VALUES (NEW.week, NEW.week + 7 * 86400); END;
CREATE TRIGGER plan_changed AFTER UPDATE ON plans BEGIN INSERT INTO written VALUES (NEW.week, NEW.week + 7 * 86400); END;
CREATE TRIGGER forecast_added AFTER INSERT ON forecasts BEGIN INSERT INTO written VALUES (NEW.hour, NEW.hour); END;
CREATE TRIGGER report_added AFTER INSERT ON reports BEGIN INSERT INTO written VALUES (NEW.at, NEW.at); END;

-- The vendor's invoices that later ones are checked against. The files themselves are never stored.
CREATE TABLE invoices (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    position    INTEGER NOT NULL UNIQUE, -- in the order of checking; a corrected invoice takes the old one's
    name        TEXT    NOT NULL,
    fingerprint TEXT    NOT NULL UNIQUE, -- of its lines, in any order
    numbers     TEXT    NOT NULL, -- JSON list of the vendor's numbers for it
    lines       INTEGER NOT NULL,
    billed      REAL    NOT NULL,
    kept_at     INTEGER NOT NULL,
    kept_by     TEXT    NOT NULL,
    checked_at  INTEGER NOT NULL,
    summary     TEXT    NOT NULL, -- JSON totals of the report, so that a list need not read that
    report      TEXT    NOT NULL  -- JSON findings and their marks
) STRICT;

CREATE TABLE invoice_lines (
    invoice     INTEGER NOT NULL,
    line        INTEGER NOT NULL,
    number      TEXT    NOT NULL,
    job_id      TEXT    NOT NULL,
    loose_id    TEXT,             -- job_id without case, punctuation or leading zeros
    department  TEXT    NOT NULL,
    billed      REAL    NOT NULL,
    charge_type TEXT    NOT NULL,
    fleet       TEXT    NOT NULL,
    start       INTEGER,
    finish      INTEGER,
    hours       REAL    NOT NULL,
    vehicles    INTEGER NOT NULL,
    rate        REAL    NOT NULL
) STRICT;

CREATE INDEX invoice_lines_by_invoice ON invoice_lines (invoice);
CREATE INDEX invoice_lines_by_job ON invoice_lines (loose_id) WHERE loose_id IS NOT NULL;
CREATE INDEX invoice_lines_by_finish ON invoice_lines (finish, start) WHERE finish IS NOT NULL;
