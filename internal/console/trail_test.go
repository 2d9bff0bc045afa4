package console_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/console"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/store"
)

func TestTheTrailIsAppendOnly(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	for _, statement := range []string{`UPDATE audit_trail SET user_code = 'OPER1'`, `DELETE FROM audit_trail`} {
		require.ErrorContains(
			t,
			s.DB.Write(t.Context(), func(tx *store.Tx) error { return tx.Exec(statement) }),
			"append-only",
		)
	}
}

func TestVerifyFindsAnAlteredTrail(t *testing.T) {
	t.Parallel()
	alterations := map[string]string{
		`DELETE FROM audit_trail WHERE sequence = 5`: "entry 5 is missing",
		`DELETE FROM audit_trail WHERE sequence = 1`: "entry 1 is missing",
		`DELETE FROM audit_trail WHERE sequence = 5; UPDATE audit_trail SET sequence = -sequence WHERE sequence > 5;
		 UPDATE audit_trail SET sequence = -sequence - 1 WHERE sequence < 0`: "entry 5 was edited or moved",
		`UPDATE audit_trail SET sequence = -1 WHERE sequence = 5; UPDATE audit_trail SET sequence = 5 WHERE sequence = 6;
		 UPDATE audit_trail SET sequence = 6 WHERE sequence = -1`: "entry 5 was edited or moved",
		`UPDATE audit_trail SET event = CAST(event AS BLOB) WHERE sequence = 5`: "entry 5 holds a value of the wrong type",
		`UPDATE audit_trail SET at = at + 1 WHERE sequence = 5`:                 "entry 5 was edited",
	}
	for column := range strings.FieldsSeq("event user_code laboratory origin subject record reason old_value new_value hash") {
		alterations[fmt.Sprintf(`UPDATE audit_trail SET %s = %[1]s || 'x' WHERE sequence = 5`, column)] = "entry 5 was edited"
	}
	for statements, want := range alterations {
		s := sitetest.New(t)
		if s.DB.Engine() != store.SQLite && strings.Contains(statements, "BLOB") {
			continue
		}
		require.NoError(t, second(s.VerifyTrail(t.Context(), audit.Head{})))
		s.AllowTampering()
		for statement := range strings.SplitSeq(statements, ";") {
			s.SQL(statement)
		}
		entries := len(s.Trail())
		require.ErrorContains(t, second(s.VerifyTrail(t.Context(), audit.Head{})), want, statements)
		require.Len(t, s.Trail(), entries, "a broken trail is left as it was found")
		require.NoError(t, s.ExportTrail(t.Context(), io.Discard, console.JSONLines, audit.Filter{}))
	}

	// An entry with a sound hash of its own still breaks the link to the next.
	s, other := sitetest.New(t), sitetest.New(t)
	for _, name := range []string{"True", "Later"} {
		s.Apply(`users = [{ code = "OPER1", name = "` + name + `" }]`)
	}
	other.Apply(`users = [{ code = "OPER1", name = "Forged" }]`)
	forged, err := store.Result(t.Context(), other.DB.Read, func(tx *store.Tx) (audit.Stored, error) {
		last, _, err := store.One[audit.Stored](tx, `SELECT * FROM audit_trail ORDER BY sequence DESC LIMIT 1`)
		return last, err
	})
	require.NoError(t, err)
	s.AllowTampering()
	s.SQL(`UPDATE audit_trail SET new_value = $1, hash = $2 WHERE sequence = $3`,
		forged.New, forged.Hash, forged.Sequence)
	want := fmt.Sprintf("entry %d was edited or moved, or the one before it was replaced", forged.Sequence+1)
	require.ErrorContains(t, second(s.VerifyTrail(t.Context(), audit.Head{})), want)
}

func TestAnEarlierHeadFindsACutOrRewrittenChain(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	head, err := s.VerifyTrail(t.Context(), audit.Head{})
	require.NoError(t, err)
	parsed, err := audit.ParseHead(head.String())
	require.NoError(t, err)
	s.As("OPER1", "PER")
	require.NoError(t, second(s.VerifyTrail(t.Context(), parsed)))

	s.AllowTampering()
	s.SQL(`DELETE FROM audit_trail WHERE sequence >= $1`, head.Sequence-1)
	require.ErrorContains(t, second(s.VerifyTrail(t.Context(), head)), "its tail was cut")
	s.As("OPER1", "PER")
	s.As("OPER1", "PER")
	require.ErrorContains(t, second(s.VerifyTrail(t.Context(), head)), "rewritten")
	require.NoError(t, second(s.VerifyTrail(t.Context(), audit.Head{})), "the chain alone cannot show it")
}

func TestExportKeepsFormulasText(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	s.Origin = "=cmd()"
	s.Apply(`users = [{ code = "OPER1", name = "Zoë \"Sample\"" }]`)
	var out bytes.Buffer
	require.NoError(
		t,
		s.ExportTrail(t.Context(), &out, console.CSV, audit.Filter{Events: []audit.Event{audit.Changed}}),
	)
	rows, err := csv.NewReader(&out).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 2)
	require.Equal(t, []string{"2030-03-04T09:00:00Z", "changed", "", "", "'=cmd()", "USER OPER1"}, rows[1][1:7])
	require.Contains(t, rows[1][10], `"name":"Zoë \"Sample\""`)
}
