-- What a person can do about a failure, kept apart from what happened. An incident's message stays whole, and so
-- includes its cure. A delivery failure's cause no longer does.
ALTER TABLE incidents ADD COLUMN cure TEXT NOT NULL DEFAULT '';
ALTER TABLE troubles ADD COLUMN cure TEXT NOT NULL DEFAULT '';

-- In older rows, the cure is what follows the last semicolon that is not in quotes or brackets. The message of a
-- doubt never had one.
CREATE TEMP TABLE old_cures AS
WITH RECURSIVE tails (whole, tail) AS (
    SELECT message, message FROM incidents WHERE subject NOT GLOB '*_doubt'
    UNION SELECT cause, cause FROM troubles
    UNION SELECT whole, substr(tail, instr(tail, '; ') + 2) FROM tails WHERE instr(tail, '; ') > 0
)
SELECT whole, tail AS cure, min(length(tail)) FROM tails
WHERE tail != whole
    AND length(replace(tail, '(', '')) = length(replace(tail, ')', ''))
    AND (length(tail) - length(replace(tail, '"', ''))) % 2 = 0
GROUP BY whole;

UPDATE incidents SET cure = old_cures.cure FROM old_cures WHERE whole = message;
UPDATE troubles SET cure = old_cures.cure, cause = substr(cause, 1, length(cause) - length(old_cures.cure) - 2)
FROM old_cures WHERE whole = cause;

DROP TABLE old_cures;
