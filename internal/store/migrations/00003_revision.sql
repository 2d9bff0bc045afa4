-- Servers now cache the site's set-up by the setting "revision", and activity and
-- imports do not wait for the writers' turn. An earlier version keeps to none of
-- that, so it must not open the database.
DELETE FROM settings WHERE name = 'laboratories_version';

-- An import holds the turn while its entries are indexed. They are too many for this index to help.
DROP INDEX audit_by_event;
CREATE INDEX audit_by_event ON audit_trail (event, sequence) WHERE event <> 'created';
