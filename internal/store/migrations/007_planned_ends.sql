-- The end that an export gave before it had come, which is an estimate. It stays when the true end replaces it.
ALTER TABLE jobs ADD COLUMN planned_finish INTEGER;

UPDATE jobs SET planned_finish = finish WHERE finish > (SELECT as_of FROM sources WHERE name = 'bookings');
