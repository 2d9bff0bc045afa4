package store

import (
	"strings"
	"time"
)

// TrailEnd is the latest entry of the audit trail. It is zero while there is none.
type TrailEnd struct {
	Sequence int64  `db:"sequence"`
	Hash     string `db:"hash"`
}

// Query gives the query that fills it. It is slow while a long import is adding entries.
func (end *TrailEnd) Query() Select {
	return ForEach(func(latest TrailEnd) { *end = latest },
		`SELECT sequence, hash FROM audit_trail ORDER BY sequence DESC LIMIT 1`)
}

// TrailEntry is an audit entry that has yet to get its place in the chain.
type TrailEntry interface {
	// Chained gives the entry's row, in the order of the table's columns, and its hash.
	Chained(after TrailEnd, at time.Time) (row []any, hash string)
}

var (
	trailColumns = strings.Fields(
		"sequence at event user_code laboratory origin subject record reason old_value new_value hash")
	insertEntry = insertInto("audit_trail", trailColumns)
)

// AppendToTrail adds an entry that commits with the transaction, or keeps it from committing.
func (tx *Tx) AppendToTrail(entry TrailEntry) error {
	tx.entries = append(tx.entries, entry)
	return tx.check()
}

// TrailEnd reads the latest entry that the transaction can see.
func (tx *Tx) TrailEnd() (end TrailEnd, err error) {
	err = tx.Select(end.Query())
	return end, err
}

// chainEntries gives the waiting entries their places, once the transaction has the turn.
func (tx *Tx) chainEntries() error {
	if !tx.hasTurn || len(tx.entries) == 0 {
		return nil
	}
	entries := tx.entries
	tx.entries = nil
	chained := func(yield func([]any) bool) {
		for _, entry := range entries {
			row, hash := entry.Chained(tx.trailEnd, tx.stamp.Now)
			tx.trailEnd = TrailEnd{Sequence: tx.trailEnd.Sequence + 1, Hash: hash}
			if !yield(row) {
				return
			}
		}
	}
	if len(entries) > maxUnsent {
		return tx.Load("audit_trail", trailColumns, chained)
	}
	for row := range chained {
		tx.unsent = append(tx.unsent, statement{sql: insertEntry, args: row, purpose: "writing the audit trail"})
	}
	return nil
}
