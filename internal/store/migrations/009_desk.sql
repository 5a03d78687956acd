-- Classes are stored as they were written, so that a new alias also applies to history. Blank is the default class.
ALTER TABLE jobs ADD COLUMN class TEXT NOT NULL DEFAULT '';
ALTER TABLE shifts ADD COLUMN class TEXT NOT NULL DEFAULT '';
ALTER TABLE shifts ADD COLUMN vehicle TEXT NOT NULL DEFAULT '';
ALTER TABLE roster_edits ADD COLUMN class TEXT NOT NULL DEFAULT '';
ALTER TABLE changes ADD COLUMN class TEXT NOT NULL DEFAULT '';
ALTER TABLE changes ADD COLUMN cars TEXT NOT NULL DEFAULT ''; -- drivers or vehicles, with tabs between

-- Lines of a report's advice that a controller turned down.
CREATE TABLE declines (
    report_at INTEGER NOT NULL,
    advice    TEXT    NOT NULL, -- JSON
    reason    TEXT    NOT NULL,
    at        INTEGER NOT NULL,
    who       TEXT    NOT NULL
) STRICT;

CREATE INDEX declines_by_report ON declines (report_at);

-- What may happen only once for a report: the use of its link, and the reminder of its call-ins.
CREATE TABLE report_marks (
    report TEXT NOT NULL, -- its reference
    mark   TEXT NOT NULL,
    at     INTEGER NOT NULL,
    PRIMARY KEY (report, mark)
) STRICT;

-- Higher service levels for some hours.
CREATE TABLE raises (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    start    INTEGER NOT NULL,
    finish   INTEGER NOT NULL,
    factor   INTEGER NOT NULL,
    reason   TEXT    NOT NULL,
    at       INTEGER NOT NULL,
    who      TEXT    NOT NULL,
    ended_at INTEGER
) STRICT;

-- What the mail server accepted for the vendor. Rows are never changed or removed.
CREATE TABLE vendor_mail (
    id         INTEGER PRIMARY KEY,
    at         INTEGER NOT NULL,
    who        TEXT    NOT NULL,
    recipient  TEXT    NOT NULL,
    message_id TEXT    NOT NULL,
    text       TEXT    NOT NULL,
    changes    TEXT    NOT NULL, -- JSON list of the ids of the changes that it told of
    plan       INTEGER NOT NULL, -- whose order it held, or 0
    revision   INTEGER NOT NULL  -- of the approval of that order
) STRICT;

-- The key that signs links. It has one row, once a link has been made.
CREATE TABLE link_key (
    id  INTEGER PRIMARY KEY CHECK (id = 1),
    key BLOB NOT NULL
) STRICT;
