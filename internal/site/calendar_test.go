package site_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

func TestADayStartsWhereTheDayBeforeEnds(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	// Santiago and Havana change their clocks at midnight.
	for _, zone := range []string{"America/Santiago", "America/Havana", "Asia/Kathmandu", "Pacific/Kiritimati"} {
		s.Apply(`preferences = [{ name = "site.time.zone", value = "` + zone + `" }]`)
		calendar, err := store.Result(t.Context(), s.DB.Read, site.LoadCalendar)
		require.NoError(t, err)
		for day := site.Date("2030-01-01"); day < "2031-01-01"; day = day.Plus(1) {
			require.Equal(t, day, calendar.DateOf(calendar.Start(day)), zone)
			require.Equal(t, day.Plus(-1), calendar.DateOf(calendar.Start(day).Add(-time.Millisecond)), zone)
		}
	}
}

func TestTheLastDateThereIsNeverEnds(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `preferences = [{ name = "site.time.zone", value = "Pacific/Kiritimati" }]
		users = [{ code = "OPER1", valid_until = 9999-12-31 }]`)
	require.InDelta(t, 720*60, s.Open("OPER1", "PER").LifetimeSecondsLeft, 0)
}

func TestDaysAreCheckedAndOutlastAnOldFile(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t)
	for file, want := range map[string]string{
		`users = [{ code = "OPER1", valid_until = "03/04/2030" }]`:                        "could mean",
		`users = [{ code = "OPER1", valid_until = "soon" }]`:                              "is not a date",
		`users = [{ code = "OPER1", valid_until = true }]`:                                "site.toml:1:",
		`users = [{ code = "OPER1", valid_until = 2030-03-04T10:00:00Z }]`:                "is not a date",
		`users = [{ code = "OPER1", valid_from = 2030-03-05, valid_until = 2030-03-04 }]`: "is before the first",
		`preferences = [{ name = "site.time.zone", value = "Local" }]`:                    "name of a time zone",
		`preferences = [{ name = "site.time.zone", value = "Perth" }]`:                    "name of a time zone",
	} {
		_, err := s.Try(file)
		require.ErrorContains(t, err, want, file)
	}
	old := s.Exported()
	changes, err := s.Try(`users = [{ code = "OPER1", valid_until = "30 June 2030", permissions = [
		{ role = "OPERATOR", laboratory = "PER", valid_from = 2030-04-01 },
		{ role = "OPERATOR", laboratory = "KAL" }, { role = "STEWARD", laboratory = "ADL" }] }]`)
	require.NoError(t, err)
	require.Equal(t, []string{"valid_until", "permissions"}, changes[0].Keys)
	dated := s.Exported()
	require.Contains(t, dated, "valid_until = '2030-06-30'")
	s.Apply(old)
	require.Equal(t, dated, s.Exported())
	require.Equal(t, dated, sitetest.New(t, dated).Exported())
}
