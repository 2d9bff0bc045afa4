-- Servers cache the site's set-up by the setting "revision", and activity and
-- imports do not wait for the writers' turn. An earlier version keeps to none of
-- that, so it must not open the database.
DELETE FROM settings WHERE name = 'laboratories_version';

-- An import holds the turn while its entries are indexed. They are too many for this index to help.
DROP INDEX audit_by_event;
CREATE INDEX audit_by_event ON audit_trail (event, sequence) WHERE event <> 'created';

-- A first and a last day, as year-month-day, or empty.
ALTER TABLE users ADD COLUMN valid_from TEXT NOT NULL DEFAULT '';
ALTER TABLE users ADD COLUMN valid_until TEXT NOT NULL DEFAULT '';
ALTER TABLE permissions ADD COLUMN valid_from TEXT NOT NULL DEFAULT '';
ALTER TABLE permissions ADD COLUMN valid_until TEXT NOT NULL DEFAULT '';

-- When those days next change a session's roles, and when they leave it none; 0 for never.
ALTER TABLE sessions ADD COLUMN roles_change_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE sessions ADD COLUMN access_ends_at BIGINT NOT NULL DEFAULT 0;

-- When an issued password stops working, or 0 for never.
ALTER TABLE passwords ADD COLUMN expires_at BIGINT NOT NULL DEFAULT 0;
