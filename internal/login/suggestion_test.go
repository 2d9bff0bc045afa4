package login_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/sitetest"
)

func TestAUserWithNoDefaultIsSuggestedALaboratory(t *testing.T) {
	s := sitetest.New(t, `preferences = [{ name = "change.credentials.enabled", value = true }]`)
	suggested := func() string { return login(t, s, "SPLIT1").SuggestedLaboratory }
	s.As("OPER1", "ADL")
	require.Empty(t, login(t, s, "OPER1").SuggestedLaboratory, "this user has a default")
	require.Empty(t, suggested(), "another's last laboratory does not count")

	session := s.As("SPLIT1", "PER")
	require.Equal(t, "PER", suggested())
	_, err := session.ChangeLaboratory(t.Context(), "ADL")
	require.NoError(t, err)
	require.Equal(t, "ADL", suggested())
	s.As("SPLIT1", "AKL")
	require.Equal(t, "AKL", suggested())
	require.Empty(t, login(t, s, "SPLIT1").DefaultLaboratory)

	s.Apply(`laboratories = [{ code = "AKL", available_for_login = false }]`)
	require.Empty(t, suggested(), "the last is not in the list")

	s.Apply(`laboratories = [{ code = "AKL", available_for_login = true }]
		users = [{ code = "SPLIT1", permissions = [
			{ role = "OPERATOR", laboratory = "PER" }, { role = "STEWARD", laboratory = "ADL" }] }]`)
	require.Empty(t, suggested(), "the last is no longer permitted")

	s.Apply(`roles = [{ code = "STEWARD", suspended = true }]`)
	require.Equal(t, "PER", suggested(), "it is the only one permitted")
}
