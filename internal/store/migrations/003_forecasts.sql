-- Refits. They can be made again from the jobs, so they may be deleted.
CREATE TABLE fits (
    at    INTEGER NOT NULL, -- the midnight before which it has seen the history
    basis TEXT    NOT NULL, -- the settings that it depends on
    jobs  INTEGER NOT NULL, -- that it was fitted to
    fit   TEXT    NOT NULL, -- JSON
    PRIMARY KEY (at, basis)
) STRICT;

-- What was forecast for each hour, by the model and after planners' adjustments.
CREATE TABLE forecasts (
    hour     INTEGER PRIMARY KEY,
    made_at  INTEGER NOT NULL,
    model    REAL    NOT NULL,
    adjusted REAL    NOT NULL
) STRICT;
