package admin_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func TestExplain(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `roles = [
		{ code = "HALF", name = "x", methods = { "*" = "lab-only" } }, { code = "OTHER_HALF", name = "x", methods = { "*" = "org-only" } },
		{ code = "RESTING", name = "x", suspended = true, methods = { "*" = "full" } }]
		users = [{ code = "MIX1", name = "x", permissions = [
		{ role = "HALF", laboratory = "PER" }, { role = "OTHER_HALF", laboratory = "*" }, { role = "RESTING", laboratory = "PER" },
		{ role = "ADMIN", laboratory = "PER", suspended = true }, { role = "ADMIN", laboratory = "ADL" }] }]`)
	admin := s.As("ADMIN1", "PER")
	for question, want := range map[string][]string{
		"SPLIT1 PER unit.update": {
			"Allowed: SPLIT1 may run UNIT.Update in PER.", `STEWARD in * gives org-only, by its entry "UNIT.*".`,
			"The overlay of org-only and lab-only is lab-and-org.\nOn this class, lab-and-org becomes full.",
		},
		"OPER1 PER UNIT.Update":     {"Denied with no scope named: OPER1 may run UNIT.Update in PER only on lab-scope objects."},
		"OPER1 PER UNIT.Update org": {"Denied: OPER1 may not run UNIT.Update on org-scope objects in PER."},
		"OPER1 PER UNIT.Delete lab": {"Denied:", `gives none, by its entry "UNIT.Delete"`, "what no role grants is denied"},
		"OPER1 KAL UNIT.Update lab": {"Denied:", "A login would be refused: the laboratory is not available for login."},
		"LEFT1 PER UNIT.Update lab": {"Denied:", "the user is suspended, so it does not count"},
		"MIX1 PER RESULT.Validate": {
			"Denied:", "that counts as none, as the method is all or nothing", "RESTING in PER gives full, by its entry \"*\"; the role is suspended",
			"ADMIN in PER gives full, by its entry \"*\"; the permission is suspended",
		},
		"MIX1 PER PREFERENCE.Update": {"so it stays lab-and-org"},
		"MIX1 ADL ROLE.Update":       {"Denied:", "it allows no site-wide change"},
		"MIX1 ADL USER.Update":       {"Allowed:", "it allows no site-wide change"},
	} {
		words := append(strings.Fields(question), "")
		explanation, err := admin.Explain(
			t.Context(),
			words[0],
			client.Question{Laboratory: words[1], Method: words[2], Scope: client.Scope(words[3])},
		)
		require.NoError(t, err)
		for _, text := range want {
			require.Contains(t, strings.Join(explanation.Lines(), "\n"), text)
		}
	}
	for method, want := range map[string]string{"UNIT.Fly": "UNIT has no method", "UNIT.*": "Name one method"} {
		require.ErrorContains(t, second(admin.Explain(t.Context(), "OPER1", client.Question{Method: method})), want)
	}
}

func TestExplainAndWhoCanAgreeWithRealSessions(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, perthAdmin)
	admin, sessions := s.As("ADMIN1", "PER"), map[string]*client.Client{}
	users := []string{"ADMIN1", "OPER1", "PERTH1", "SPLIT1"}
	for _, user := range users {
		sessions[user] = s.As(user, "PER")
	}
	for _, method := range []string{"UNIT.Update", "UNIT.Delete", "RESULT.Validate", "RESULT.Read", "USER.Update"} {
		for _, scope := range []client.Scope{client.ScopeLab, client.ScopeOrg} {
			question := client.Question{Method: method, Scope: scope}
			var allowed, listed []string
			for _, user := range users {
				can, canErr := sessions[user].Can(t.Context(), method, scope)
				explanation, err := admin.Explain(t.Context(), user, question)
				require.NoError(t, errors.Join(canErr, err))
				require.Equal(t, can, explanation.Allowed, explanation)
				if can {
					allowed = append(allowed, user)
				}
			}
			report, err := admin.WhoCan(t.Context(), question)
			require.NoError(t, err)
			for _, row := range report.Rows {
				listed = append(listed, string(row[0]))
			}
			require.Equal(t, allowed, listed, question)
		}
	}
}

func TestAPreviewSaysWhoGainsAndLosesAndChangesNothing(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	admin, operator := s.As("ADMIN1", "PER"), s.As("OPER1", "ADL")
	rights, err := admin.RoleRights(t.Context(), "STEWARD")
	require.NoError(t, err)
	before := s.Exported()
	entries := len(s.Trail())

	rights.Methods, rights.Applications = map[string]string{
		"UNIT.*":      "org-only",
		"UNIT.Delete": "none",
		"RESULT.Read": "full",
	}, []string{
		"SOP",
		"ICP",
	}
	impact, err := admin.PreviewRoleRights(t.Context(), "STEWARD", rights)
	require.NoError(t, err)
	require.Equal(t, `The rights of 2 users change.

OPER1 in ADL, SPLIT1 everywhere:
  + gain applications ICP
  + gain RESULT methods Read (none → full)
  - lose UNIT methods Delete (org-only → none)

SPLIT1 in PER:
  - lose UNIT methods Delete (org-only → none)`, strings.Join(impact.Lines(), "\n"))

	outcome, err := admin.Run(t.Context(), "ROLE", "STEWARD", "Suspend", client.Arguments{DryRun: true})
	require.NoError(t, err)
	require.Equal(t, 2, outcome.Impact.Users)
	require.Len(t, s.Trail(), entries)
	require.Equal(t, before, s.Exported())
	require.NoError(t, second(operator.Session(t.Context())))
}
