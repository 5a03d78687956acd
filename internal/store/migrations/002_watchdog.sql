CREATE TABLE runs (
    at     INTEGER NOT NULL, -- the time that the report is for
    began  INTEGER NOT NULL, -- by the real clock
    ended  INTEGER NOT NULL,
    good   INTEGER NOT NULL,
    report TEXT    NOT NULL  -- as `run --json` prints it
) STRICT;

CREATE INDEX runs_by_beginning ON runs (began);

CREATE TABLE incidents (
    id        INTEGER PRIMARY KEY,
    subject   TEXT    NOT NULL, -- bookings, roster, mail and so on
    step      TEXT    NOT NULL,
    message   TEXT    NOT NULL,
    since     INTEGER NOT NULL,
    told_at   INTEGER NOT NULL,
    escalated INTEGER NOT NULL,
    -- For a rejected login: when it was last tried, and a slow hash of the recipe and secrets used.
    tried_at  INTEGER,
    login     TEXT    NOT NULL,
    ended_at  INTEGER
) STRICT;

CREATE UNIQUE INDEX open_incidents ON incidents (subject) WHERE ended_at IS NULL;

CREATE TABLE outbox (
    id         INTEGER PRIMARY KEY,
    message_id TEXT    NOT NULL,
    kind       TEXT    NOT NULL, -- status, plan, alert, reminder, escalation or recovery
    channel    TEXT    NOT NULL, -- mail or webhook
    waiting    TEXT    NOT NULL, -- JSON list of the addresses, or hashes of the webhooks, still to be reached
    content    BLOB    NOT NULL, -- JSON
    queued_at  INTEGER NOT NULL,
    expires_at INTEGER
) STRICT;
