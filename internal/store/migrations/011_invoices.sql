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
