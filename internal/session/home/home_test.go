package home_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func load(t *testing.T, api *client.Client) client.Home {
	t.Helper()
	home, err := api.Home(t.Context())
	require.NoError(t, err)
	return home
}

func TestChoicesFollowThePersonAndShowOnlyWhatIsPermitted(t *testing.T) {
	s := sitetest.New(t, `preferences = [
		{ name = "home.favourites", value = ["sop", "CLIENTS", "ICP"], organisation = "ACME" },
		{ name = "home.theme", value = "dark", laboratory = "PER" },
		{ name = "home.notice", value = "Fume hood 2 is down", laboratory = "PER" },
	]`)
	perth := s.As("OPER1", "PER")
	defaults := load(t, perth)
	require.Equal(t, []string{"ICP"}, defaults.Favourites)
	require.Equal(t, client.ThemeDark, defaults.Theme)
	require.Equal(t, "Fume hood 2 is down", defaults.Notice)

	_, err := perth.ChangeHome(
		t.Context(),
		client.HomeChange{Favourites: &[]string{"units", "ICP"}, Theme: new(client.ThemeLight)},
	)
	require.NoError(t, err)
	for _, code := range []string{"ICP", "MY_ACCESS", "UNITS", "ICP"} {
		_, err = perth.Launch(t.Context(), code)
		require.NoError(t, err)
	}
	elsewhere := load(t, s.Another().As("OPER1", "PER"))
	require.Equal(t, []string{"UNITS", "ICP"}, elsewhere.Favourites)
	require.Equal(t, []string{"ICP", "UNITS", "MY_ACCESS"}, elsewhere.Recent)

	adelaide := load(t, s.As("OPER1", "ADL"))
	require.Equal(
		t,
		client.Home{
			Applications:      adelaide.Applications,
			Favourites:        []string{"SOP"},
			Recent:            []string{},
			Theme:             client.ThemeLight,
			CanChangePassword: true,
		},
		adelaide,
	)
	require.Equal(t, []string{"SOP", "ICP"}, load(t, s.As("SPLIT1", "PER")).Favourites)
}

func TestChoicesThatAreRefused(t *testing.T) {
	s := sitetest.New(t)
	oper := s.As("OPER1", "PER")
	_, err := oper.ChangeHome(t.Context(), client.HomeChange{Theme: new(client.Theme("pink"))})
	sitetest.Refused(t, err, http.StatusUnprocessableEntity, client.CodeInvalidRequest)
	_, err = oper.ChangeHome(t.Context(), client.HomeChange{Favourites: &[]string{"CLIENTS"}})
	sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden)

	s.Apply(
		`preferences = [{ name = "home.theme", value = "dark", user = "OPER1", locked = true }, { name = "home.favourites", value = [], locked = true }]`,
	)
	for _, change := range []client.HomeChange{{Theme: new(client.ThemeLight)}, {Favourites: &[]string{"ICP"}}} {
		_, err = oper.ChangeHome(t.Context(), change)
		sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden)
	}
}

func TestALaunchIsAuthorisedAndAudited(t *testing.T) {
	s := sitetest.New(t)
	_, err := s.As("OPER1", "ADL").Launch(t.Context(), "ICP")
	sitetest.Refused(t, err, http.StatusForbidden, client.CodeForbidden)
	require.Equal(t, "no right to the application ICP", s.Trail(audit.Denied)[0].Reason)

	link, err := s.As("OPER1", "ADL").Launch(t.Context(), "sop")
	require.NoError(t, err)
	require.Empty(t, link.Token)
	require.Equal(t, "APPLICATION SOP", s.Trail(audit.Launched)[0].Subject)
}

func TestAProgramsTokenDiesWithTheProgramOrTheSession(t *testing.T) {
	for name, end := range map[string]func(*sitetest.Site, *client.Client, client.Launch) error{
		"the program ends": func(_ *sitetest.Site, oper *client.Client, launch client.Launch) error {
			return oper.EndLaunch(t.Context(), launch.ID, "exit status 0")
		},
		"logout": func(_ *sitetest.Site, oper *client.Client, _ client.Launch) error { return oper.Logout(t.Context()) },
		"timeout": func(s *sitetest.Site, _ *client.Client, _ client.Launch) error {
			s.Clock.Advance(5 * time.Minute)
			return nil
		},
	} {
		s := sitetest.New(t)
		oper := s.As("OPER1", "PER")
		launch, err := oper.Launch(t.Context(), "ICP")
		require.NoError(t, err)
		sitetest.Refused(
			t,
			s.As("OPER1", "PER").EndLaunch(t.Context(), launch.ID, ""),
			http.StatusNotFound,
			client.CodeNotFound,
		)

		s.Clock.Advance(10 * time.Minute)
		program := s.Client.WithToken(launch.Token)
		allowed, err := program.Can(t.Context(), "UNIT.Read", client.ScopeLab)
		require.NoError(t, err)
		require.True(t, allowed)

		require.NoError(t, end(s, oper, launch))
		_, err = program.Session(t.Context())
		require.True(t, client.IsLoggedOut(err), name)
	}
}
