package admin_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func usersIn(t *testing.T, api *client.Client, state, query string) (codes []string) {
	t.Helper()
	page, err := api.SearchUsers(t.Context(), client.UserSearch{Search: client.Search{Query: query}, State: state})
	require.NoError(t, err)
	for _, user := range page.Records {
		codes = append(codes, user.Code())
	}
	return codes
}

func TestUsersAreFoundByState(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	s.SQL(`DELETE FROM passwords WHERE user_code = 'LEFT1'`)
	require.NoError(t, second(s.IssuePasswords(t.Context(), []string{"SPLIT1"}, 1)))
	for range 5 {
		require.Error(t, second(s.Client.Login(t.Context(), "OPER1", "wrong")))
	}
	admin := s.As("ADMIN1", "PER")
	require.Equal(t, []string{"LEFT1"}, usersIn(t, admin, client.StateNoPassword, ""))
	require.Equal(t, []string{"SPLIT1"}, usersIn(t, admin, client.StateTemporaryPassword, ""))
	require.Equal(t, []string{"OPER1"}, usersIn(t, admin, client.StateLocked, ""))
	require.Equal(t, []string{"LEFT1"}, usersIn(t, admin, client.StateSuspended, ""))
	require.ErrorContains(
		t,
		second(admin.SearchUsers(t.Context(), client.UserSearch{State: "asleep"})),
		"no-password, ",
	)

	s.Clock.Advance(24 * time.Hour)
	admin = s.As("ADMIN1", "PER")
	require.Equal(t, []string{"LEFT1", "SPLIT1"}, usersIn(t, admin, "No password", ""))
	require.Equal(t, []string{"SPLIT1"}, usersIn(t, admin, client.StateNoPassword, "steward"))
	require.Empty(t, usersIn(t, admin, client.StateTemporaryPassword, ""))
	require.Empty(t, usersIn(t, admin, client.StateLocked, ""))
}

func TestAStateIsHiddenWithItsAttribute(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	for state, attribute := range map[string]string{
		client.StateNoPassword:        "password",
		client.StateTemporaryPassword: "password",
		client.StateLocked:            "password",
		client.StateSuspended:         "suspended",
		client.StateEndingSoon:        "valid_until",
	} {
		for _, api := range []*client.Client{
			holding(s, "*", `"USER.*" = "full"`, `"USER.*" = "read", "USER.`+attribute+`" = "none"`),
			holding(s, "*", `"USER.Search" = "full"`, `"USER.*" = "read"`),
		} {
			forbidden(t, second(api.SearchUsers(t.Context(), client.UserSearch{State: state})))
			class, err := api.Class(t.Context(), "USER")
			require.NoError(t, err)
			for _, offered := range class.States {
				require.NotEqual(t, state, offered.Code)
			}
		}
		withoutSearch := holding(s, "*", `"USER.Read" = "full"`, `"USER.*" = "read"`)
		forbidden(t, second(withoutSearch.SearchUsers(t.Context(), client.UserSearch{State: state})))
	}
}

func TestEndingSoonCountsOnlyWhatTheSessionSees(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, perthAdmin, `users = [
		{ code = "TODAY", name = "Sample", valid_until = 2030-03-04 },
		{ code = "ENDED", name = "Sample", valid_until = 2030-03-03 },
		{ code = "LATER", name = "Sample", valid_until = 2030-03-12 },
		{ code = "HERE", name = "Sample", permissions = [{ role = "OPERATOR", laboratory = "PER", valid_until = 2030-03-11 }] },
		{ code = "THERE", name = "Sample", permissions = [{ role = "OPERATOR", laboratory = "ADL", valid_until = 2030-03-11 }] },
	]`)
	require.Equal(t, []string{"HERE", "THERE", "TODAY"}, usersIn(t, s.As("ADMIN1", "PER"), client.StateEndingSoon, ""))
	require.Equal(t, []string{"HERE", "TODAY"}, usersIn(t, s.As("PERTH1", "PER"), client.StateEndingSoon, ""))
	blind := holding(s, "*", `"USER.*" = "full"`, `"USER.*" = "read", "USER.permissions" = "none"`)
	forbidden(t, second(blind.SearchUsers(t.Context(), client.UserSearch{State: client.StateEndingSoon})))
}
