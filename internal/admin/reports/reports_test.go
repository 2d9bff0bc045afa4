package reports_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

const operatorReports = `roles = [{ code = "OPERATOR", applications = ["AWAITING_VALIDATION", "MY_LOGINS", "UNITS"] }]`

func TestResultsAwaitingValidation(t *testing.T) {
	s := sitetest.New(t)
	admin := s.As("ADMIN1", "PER")
	for code, value := range map[client.Value]client.Value{"WAITING": "-1.50", "DONE": "2", "EMPTY": ""} {
		_, err := admin.Create(
			t.Context(),
			"RESULT",
			client.NewRecord{Attributes: client.Values{"code": code, "name": "x", "sample": "=1+1", "value": value}},
		)
		require.NoError(t, err)
	}
	_, err := admin.Run(t.Context(), "RESULT", "DONE", "Validate", client.Arguments{})
	require.NoError(t, err)
	run := func(user, laboratory string) (client.Report, error) {
		return s.As(user, laboratory).Report(t.Context(), client.AppAwaitingValidation)
	}

	report, err := run("ADMIN1", "PER")
	require.NoError(t, err)
	var exported strings.Builder
	require.NoError(t, report.WriteCSV(&exported))
	require.Equal(
		t,
		"\ufeffCode,Sample,Analyte,Value,Unit,Entered by,Entered at\r\nWAITING,'=1+1,,-1.50,,ADMIN1,2030-03-04T09:00:00Z\r\n",
		exported.String(),
	)
	report, err = run("ADMIN1", "ADL")
	require.NoError(t, err)
	require.Empty(t, report.Rows)

	_, err = run("OPER1", "PER")
	sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden)
	s.Apply(operatorReports)
	s.Apply(`roles = [{ code = "OPERATOR", attributes = { "RESULT.status" = "read", "RESULT.sample" = "read" } }]`)
	report, err = run("OPER1", "PER")
	require.NoError(t, err)
	exported.Reset()
	require.NoError(t, report.WriteJSON(&exported))
	require.JSONEq(t, `[{"sample": "=1+1"}]`, exported.String())

	for _, without := range []string{`attributes = { "*" = "read", "RESULT.status" = "none" }`, `attributes = { "*" = "read" }, methods = { "RESULT.Read" = "full" }`} {
		s.Apply(`roles = [{ code = "OPERATOR", ` + without + ` }]`)
		_, err = run("OPER1", "PER")
		sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden)
	}
}

func TestMyLoginsAreMineAlone(t *testing.T) {
	s := sitetest.New(t, operatorReports)
	s.Open("ADMIN1", "PER")
	_, err := s.Client.Login(t.Context(), "OPER1", "wrong")
	require.Error(t, err)
	oper := s.As("OPER1", "PER")
	report, err := oper.Report(t.Context(), "my_logins")
	require.NoError(t, err)
	require.Equal(t, [][]client.Value{
		{"2030-03-04T09:00:00Z", "logged in", "PER", "127.0.0.1", ""},
		{"2030-03-04T09:00:00Z", "refused", "", "127.0.0.1", "wrong password"},
	}, report.Rows)

	_, err = oper.Report(t.Context(), "UNITS")
	sitetest.Refused(t, err, http.StatusNotFound, client.CodeNotFound)
	_, err = s.As("OPER1", "ADL").Report(t.Context(), client.AppMyLogins)
	sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden)
}
