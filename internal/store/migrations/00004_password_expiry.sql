-- When an issued password stops working, or 0 for never.
ALTER TABLE passwords ADD COLUMN expires_at BIGINT NOT NULL DEFAULT 0;
