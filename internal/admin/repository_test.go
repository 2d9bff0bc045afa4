package admin_test

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

func TestACodeIsNeverGivenToSomeoneElse(t *testing.T) {
	t.Parallel()
	admin := sitetest.New(t).As("ADMIN1", "PER")
	for class, code := range map[string]string{"USER": "LEFT1", "LABORATORY": "KAL", "ORGANISATION": "BLUE"} {
		require.Contains(t, forbidden(t, remove(class, code)(t.Context(), admin)), "never deleted")
		sitetest.Refused(
			t,
			create(class, values{"code": client.Value(strings.ToLower(code)), "name": "Other"})(t.Context(), admin),
			http.StatusConflict,
			client.CodeCodeInUse,
		)
		sitetest.Refused(
			t,
			update(class, code, values{"code": "OTHER"})(t.Context(), admin),
			http.StatusUnprocessableEntity,
			client.CodeInvalidRequest,
		)
	}
}

func TestMistakesAreNamedByField(t *testing.T) {
	t.Parallel()
	admin := sitetest.New(t).As("ADMIN1", "PER")
	var problem *client.Problem
	createClashing := create("USER", values{"code": "N1", "upn": "OPER1@acme.example", "default_laboratory": "XXX"})
	require.ErrorAs(t, createClashing(t.Context(), admin), &problem)
	require.Equal(t, map[string]string{
		"name":               "it needs a name; give one",
		"upn":                "user OPER1 has the UPN OPER1@acme.example too; give each user their own",
		"default_laboratory": `there is no laboratory "XXX"; correct the code, or add that laboratory`,
	}, problem.Fields)
	require.ErrorContains(
		t,
		update("USER", "OPER1", values{"permissions": "ADMIN in *"})(t.Context(), admin),
		"action of its own",
	)
}

func TestTwoEditsOfOneVersionConflict(t *testing.T) {
	t.Parallel()
	ctx, admin := t.Context(), sitetest.New(t).As("ADMIN1", "PER")
	role, err := admin.Record(ctx, "ROLE", "STEWARD")
	require.NoError(t, err)
	require.NoError(t, setRights("STEWARD", client.RoleRights{Applications: []string{"UNITS"}})(ctx, admin))
	sitetest.Refused(
		t,
		second(admin.SetRoleRights(ctx, "STEWARD", client.RoleRights{Version: role.Version, Applications: []string{}})),
		http.StatusConflict,
		client.CodeVersionConflict,
	)
	sitetest.Refused(
		t,
		second(
			admin.Update(
				ctx,
				"ROLE",
				"STEWARD",
				client.RecordChange{Version: role.Version, Attributes: values{"name": "x"}},
			),
		),
		http.StatusConflict,
		client.CodeVersionConflict,
	)

	require.NoError(t, setTimeout("instance", "")(ctx, admin))
	sitetest.Refused(t, setTimeout("instance", "")(ctx, admin), http.StatusConflict, client.CodeCodeInUse)
	page, err := admin.Preferences(ctx, client.Search{})
	require.NoError(t, err)
	change := client.PreferenceChange{
		PreferenceKey: timeoutOf("instance", ""),
		Value:         "5",
		Version:       page.Preferences[0].Version,
	}
	require.NoError(t, admin.SetPreference(ctx, change))
	sitetest.Refused(t, admin.SetPreference(ctx, change), http.StatusConflict, client.CodeVersionConflict)
}

func TestWhatIsStillNeededCannotBeDeleted(t *testing.T) {
	t.Parallel()
	s := sitetest.New(
		t,
		perthAdmin,
		`preferences = [{ name = "home.favourites", value = ["SPARE", "UNITS"], user = "OPER1" }, { name = "home.theme", value = "dark", role = "SPARE" }]`,
	)
	admin := s.As("ADMIN1", "PER")
	for _, deletion := range []act{remove("ROLE", "STEWARD"), remove("ROLE", "SPARE"), remove("APPLICATION", "ICP")} {
		sitetest.Refused(t, deletion(t.Context(), admin), http.StatusConflict, client.CodeReferredTo)
	}
	require.ErrorContains(t, remove("APPLICATION", "UNITS")(t.Context(), admin), "built-in")
	require.NoError(t, remove("APPLICATION", "SPARE")(t.Context(), admin))
	changes, err := s.Try(s.Exported())
	require.NoError(t, err, "no favourite is left dangling")
	require.Empty(t, changes)
}

func TestAHiddenAttributeOfAUserNeverLeavesTheServer(t *testing.T) {
	t.Parallel()
	s, ctx := sitetest.New(t), t.Context()
	api := holding(s, "*", `"*" = "full"`, everyAttribute+`, "USER.upn" = "none"`)
	before, err := api.Record(ctx, "USER", "OPER1")
	require.NoError(t, err)
	s.Apply(`users = [{ code = "OPER1", upn = "renamed@acme.example" }]`)
	after, err := api.Record(ctx, "USER", "OPER1")
	require.NoError(t, err)
	require.Equal(t, before.Version, after.Version)
	page, pageErr := api.Search(ctx, "USER", client.Search{})
	history, historyErr := api.History(ctx, "USER", "OPER1")
	trail, trailErr := api.Audit(ctx, client.AuditFilter{})
	require.NoError(t, errors.Join(pageErr, historyErr, trailErr))
	shown := fmt.Sprint(after, page, history, trail)
	require.Contains(t, shown, "Sample Operator")
	require.NotContains(t, shown, "@acme.example")

	page, err = api.Search(ctx, "USER", client.Search{Query: "renamed"})
	require.NoError(t, err)
	require.Empty(t, page.Records)
	forbidden(t, second(api.Search(ctx, "USER", client.Search{Sort: "upn"})))
	forbidden(t, update("USER", "OPER1", values{"upn": "renamed@acme.example"})(ctx, api))
}

func TestUsersAreSearchedSortedAndPaged(t *testing.T) {
	t.Parallel()
	admin := sitetest.New(t, `users = [{ code = "Z_1", name = "Émile Sample" }]`).As("ADMIN1", "PER")
	for search, want := range map[client.Search]string{
		{Query: "emile"}: "Z_1", {Query: "_"}: "Z_1", {Query: "acme.example sample"}: "LEFT1 OPER1",
		{Sort: "-name", Limit: 2}: "SPLIT1 OPER1 …", {Offset: 3}: "SPLIT1 Z_1",
	} {
		page, err := admin.Search(t.Context(), "USER", search)
		require.NoError(t, err)
		var codes []string
		for _, record := range page.Records {
			codes = append(codes, record.Code())
		}
		if page.More {
			codes = append(codes, "…")
		}
		require.Equal(t, want, strings.Join(codes, " "), search)
	}
}

func TestALaboratorysAdministratorSeesOnlyWhatBearsOnIt(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, perthAdmin, `preferences = [
		{ name = "home.notice", value = "for all" }, { name = "home.notice", value = "for Perth", laboratory = "PER" },
		{ name = "home.notice", value = "for Adelaide", laboratory = "ADL" }, { name = "home.notice", value = "for Bluewater", organisation = "BLUE" }]`)
	ctx, perth := t.Context(), s.As("PERTH1", "PER")
	user, err := perth.Record(ctx, "USER", "OPER1")
	require.NoError(t, err)
	require.EqualValues(t, "OPERATOR in PER", user.Attributes["permissions"])
	page, err := perth.Preferences(ctx, client.Search{})
	require.NoError(t, err)
	require.Len(t, page.Preferences, 2)
	require.Contains(t, page.Preferences[0].Refusal, "every laboratory")
	require.Equal(t, "for Perth", page.Preferences[1].Value)

	elsewhere := client.Question{Laboratory: "ADL", Method: "UNIT.Read"}
	forbidden(t, second(perth.Explain(ctx, "OPER1", elsewhere)))
	forbidden(t, second(perth.WhoCan(ctx, elsewhere)))
	forbidden(t, second(perth.Winners(ctx, "OPER1", "ADL")))
	require.ErrorContains(t, second(perth.Winners(ctx, "LEFT1", "")), "no live permission")
}

func TestWhichValueWins(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, `preferences = [
		{ name = "ria.session.timeout", value = 20 }, { name = "ria.session.timeout", value = 10, organisation = "ACME", locked = true },
		{ name = "ria.session.timeout", value = 99, user = "OPER1" }, { name = "ria.session.timeout", value = 1, laboratory = "ADL" }]`)
	admin, operator := s.As("ADMIN1", "PER"), s.As("OPER1", "PER")
	winners, err := admin.Winners(t.Context(), "oper1", "")
	require.NoError(t, err)
	require.Equal(t, timeoutOf("organisation", "ACME"), winners[0].PreferenceKey)
	require.Equal(t, []string{"20", "99"}, []string{winners[0].Beaten[0].Value, winners[0].Beaten[1].Value})
	require.True(t, winners[1].Default)

	require.NoError(t, admin.RemovePreference(t.Context(), timeoutOf("organisation", "acme")))
	state, err := operator.Session(t.Context())
	require.NoError(t, err)
	require.Equal(t, 99*time.Minute, state.IdleTimeout())
}

func TestSessionsAreListedAndEndedWithinReach(t *testing.T) {
	t.Parallel()
	s, ctx := sitetest.New(t, perthAdmin), t.Context()
	inPerth, inAdelaide, split := s.As("OPER1", "PER"), s.As("OPER1", "ADL"), s.As("SPLIT1", "PER")
	s.Clock.Advance(3 * time.Minute)
	perth, admin := s.As("PERTH1", "PER"), s.As("ADMIN1", "AKL")
	list := func(page client.SessionPage, err error) (ids map[string]string) {
		require.NoError(t, err)
		ids = map[string]string{}
		for _, live := range page.Sessions {
			ids[fmt.Sprint(live.User.Code, " ", live.Laboratory.Code, " ", live.Idle())] = live.ID
		}
		return ids
	}
	all := list(admin.Sessions(ctx, client.Search{}))
	require.Len(t, all, 5)
	require.ElementsMatch(
		t,
		[]string{"OPER1 PER 3m0s", "SPLIT1 PER 3m0s", "PERTH1 PER 0s"},
		slices.Collect(maps.Keys(list(perth.Sessions(ctx, client.Search{})))),
	)
	require.Len(t, list(inPerth.OwnSessions(ctx, client.Search{})), 2)

	forbidden(t, perth.EndSession(ctx, all["OPER1 ADL 3m0s"]))
	forbidden(t, inPerth.EndSession(ctx, all["SPLIT1 PER 3m0s"]))
	forbidden(t, run("USER", "SPLIT1", "EndSessions", client.Arguments{})(ctx, inPerth))
	require.NoError(t, perth.EndSession(ctx, all["SPLIT1 PER 3m0s"]))
	require.ErrorContains(t, second(split.Session(ctx)), "An administrator ended your session")

	outcome, err := perth.Run(ctx, "USER", "OPER1", "EndSessions", client.Arguments{})
	require.NoError(t, err)
	require.Equal(t, 1, outcome.Count)
	require.True(t, client.IsLoggedOut(second(inPerth.Session(ctx))))
	require.NoError(t, s.As("OPER1", "PER").EndSession(ctx, all["OPER1 ADL 3m0s"]))
	require.True(t, client.IsLoggedOut(second(inAdelaide.Session(ctx))))
	require.Equal(t, "PERTH1", s.Trail(audit.Deleted)[0].User)
}
