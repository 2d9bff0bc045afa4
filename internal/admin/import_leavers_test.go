package admin_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/booktest"
)

func TestAListsDaysTakeTheRightToSuspend(t *testing.T) {
	i := newImporter(t)
	api := holding(i.Site, "*", `"*" = "full"`, everyAttribute+`, "USER.suspended" = "read"`)
	for _, heading := range []string{"valid_from", "valid_until", "Leaving date"} {
		list := client.Arguments{CSV: "code," + heading + "\nOPER1,2999-01-01"}
		err := run("USER", client.NoRecord, client.ActionImportUsers, list)(t.Context(), api)
		require.Contains(t, forbidden(t, err), "changing USER.suspended")
	}
}

func TestAWordThatMayMeanALeaverIsNeverPassedOver(t *testing.T) {
	i := newImporter(t)
	for heading, cells := range map[string][]string{
		"status":                     {"0", "No", "FALSE", "none", "-"},
		"Suspended":                  {"indefinite", "ongoing", "permanent"},
		"User type,Manager comments": {"Staff,Left in May"},
	} {
		for _, cell := range cells {
			i.refusal(
				client.Arguments{CSV: "code,name,role,laboratory," + heading + "\nGONE,Sample,OPERATOR,PER," + cell},
			)
		}
	}
	i.take(client.Arguments{CSV: "code,name,Suspended,Leaving date\nHERE,Sample,never,ongoing"})
	i.expect("HERE", values{"suspended": "no", "valid_until": ""})
}

func TestADirectoryNeitherRevivesNorHandsOverAnAccountThatHasEnded(t *testing.T) {
	i := newImporter(t, `users = [{ code = "OPER1", valid_until = 2030-01-01 }]`)
	i.take(client.Arguments{CSV: "code,Leaving date\nOPER1,2999-01-01"})
	i.expect("OPER1", values{"valid_until": "2030-01-01"})
	newcomer := "userPrincipalName,displayName,accountEnabled\noper1@acme.example,Sample Newcomer,True"
	require.Contains(t, i.refusal(client.Arguments{CSV: newcomer}), "looks like another person")
	i.take(client.Arguments{CSV: "code,valid_until\nOPER1,2999-01-01"})
	i.expect("OPER1", values{"valid_until": "2999-01-01"})
}

func TestASecondHeaderNeverDropsTheRowsAboveIt(t *testing.T) {
	i := newImporter(t)
	const want = "rows 1 and 3 both look like the header"
	text := "code,name,status\nOPER1,Sample Operator,Left\ncode,name,role,laboratory,upn\nNEW,Sample,OPERATOR,PER,"
	require.Contains(t, i.refusal(client.Arguments{CSV: text}), want)
	book := booktest.New(t, []any{"code", "name", "status"}, []any{"OPER1", "Sample Operator", "Left"},
		[]any{"code", "name", "role", "laboratory", "upn"}, []any{"NEW", "Sample", "OPERATOR", "PER"})
	require.Contains(t, i.refusal(client.Arguments{XLSX: book.Bytes()}), want)
}

func TestSheetsThatShareLongTextsAreRefused(t *testing.T) {
	i := newImporter(t)
	book := booktest.New(t, []any{"code", "name"})
	long := slices.Repeat([]any{strings.Repeat("x", 30_000)}, 30)
	for sheet := range 10 {
		book.Fill(fmt.Sprint("Filler", sheet), long)
	}
	require.Contains(t, i.refusal(client.Arguments{XLSX: book.Bytes()}), "hold more than 8 MB of text")
}
