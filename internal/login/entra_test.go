package login_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/dev/sitetest"
	"github.com/labgate/labgate/internal/login/entra"
	"github.com/labgate/labgate/internal/login/entra/standin"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/store"
)

const (
	adminUPN  = "admin1@acme.example"
	guestUPN  = "pat_partner.example#EXT#@acme.example"
	guestMail = "pat@partner.example"
	objectOne = "00000000-0000-4000-8000-0000000000a1"
	objectTwo = "00000000-0000-4000-8000-0000000000a2"

	giveAdminAUPN = `users = [{ code = "ADMIN1", upn = "` + adminUPN + `" }]`
)

var (
	allFlows  = []client.Flow{client.FlowPassword, client.FlowDevice, client.FlowBrowser}
	allClaims = standin.Registration{UPNClaim: true, GuestUPNClaim: true, AuthTimeClaim: true}
)

// signInAs types a user code at the terminal, and signs in to Entra under a name.
// In the password flow the name is always the user's UPN.
func signInAs(t *testing.T, s *sitetest.Site, tenant *standin.Server, flow client.Flow, user, name string) error {
	t.Helper()
	if flow == client.FlowPassword {
		_, err := s.Client.Login(t.Context(), user, password)
		return err
	}
	started := startSignIn(t, s, user, flow)
	if flow == client.FlowDevice {
		require.True(t, tenant.Answer(started.Code, name))
	} else {
		b := newBrowser(t, tenant)
		atEntra, _ := b.visit(started.Address, url.Values{"code": {started.Code}})
		_, page := b.visit(atEntra, url.Values{"username": {name}, "password": {password}})
		require.Contains(t, page, "signed in")
	}
	_, err := outcomeOf(t, s, started)
	return err
}

func lastReason(t *testing.T, s *sitetest.Site, event audit.Event) string {
	t.Helper()
	entries := s.Trail(event)
	require.NotEmpty(t, entries)
	return entries[len(entries)-1].Reason
}

func TestAnEmailAddressThatEqualsAUsersUPNDoesNotOpenThem(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, allFlows...)
	tenant.Register(allClaims)
	s.Apply(giveAdminAUPN)
	tenant.SetAccount(standin.Account{UPN: "other@acme.example", Email: adminUPN, Password: password})
	for _, flow := range allFlows {
		refused(t, signInAs(t, s, tenant, flow, "ADMIN1", adminUPN), http.StatusUnauthorized, client.CodeAnotherAccount)
	}
	require.Empty(t, s.Trail(audit.Bound))
}

func TestATokenMustNameAUserWhoIsNotYetBound(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t)
	s.Apply(`users = [{ code = "OPER1", upn = "sam@acme.example" }]`)
	for _, name := range []string{"", "boss@acme.example", "\u017fam@acme.example"} {
		forge := func(token *standin.Token) { token.PreferredUsername = name }
		tenant.SetAccount(standin.Account{UPN: "sam@acme.example", Password: password, Forge: forge})
		require.Equal(t, client.CodeAnotherAccount, try(t, s.Client, "OPER1", password), name)
	}
	require.Empty(t, s.Trail(audit.Bound))
}

func TestOnceBoundTheObjectAloneDecides(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, allFlows...)
	tenant.SetAccount(standin.Account{UPN: operUPN, Email: "sam@mail.example", Password: password, Object: objectOne})
	login(t, s, "OPER1")
	require.Contains(t, lastReason(t, s, audit.Bound), "the token had no upn claim")
	for _, flow := range allFlows[1:] {
		require.NoError(t, signInAs(t, s, tenant, flow, "OPER1", "sam@mail.example"), flow)
	}

	tenant.Register(allClaims)
	tenant.SetAccount(standin.Account{UPN: "new@acme.example", Email: operUPN, Password: password, Object: objectOne})
	for _, flow := range allFlows {
		require.NoError(t, signInAs(t, s, tenant, flow, "OPER1", operUPN), flow)
	}
	require.Len(t, s.Trail(audit.Bound), 1)

	s.Apply(`users = [{ code = "OPER1", upn = "" }]`)
	err := signInAs(t, s, tenant, client.FlowDevice, "OPER1", operUPN)
	require.Equal(t, client.CodeAnotherAccount, client.CodeOf(err), "a user with no UPN is refused, bound or not")
}

func TestAStrangerLearnsNothingOfACodeByTheirOwnSignIn(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, allFlows...)
	tenant.SetAccount(standin.Account{UPN: "stranger@acme.example", Password: password})
	login(t, s, "OPER1")
	s.Apply(suspendOper1)
	s.Apply(giveAdminAUPN)
	var answers []string
	for _, code := range []string{"OPER1", "ADMIN1", "LEFT1", "NOBODY"} {
		err := signInAs(t, s, tenant, client.FlowDevice, code, "stranger@acme.example")
		answers = append(answers, refused(t, err, http.StatusUnauthorized, client.CodeAnotherAccount))
	}
	// Nor does one who has come by the UPN of a bound, suspended user.
	tenant.SetAccount(standin.Account{UPN: operUPN, Password: password, Object: objectTwo})
	err := signInAs(t, s, tenant, client.FlowPassword, "OPER1", operUPN)
	answers = append(answers, refused(t, err, http.StatusUnauthorized, client.CodeAnotherAccount))
	require.Len(t, slices.Compact(answers), 1)
}

func TestAGuestIsBoundByTheirUPNInThisTenant(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, allFlows...)
	tenant.SetAccount(standin.Account{UPN: guestUPN, Email: guestMail, Guest: true, Password: password})
	s.Apply(`users = [{ code = "OPER1", upn = "` + guestUPN + `" }]`)
	require.Equal(t, client.CodeInvalidCredentials, try(t, s.Client, "OPER1", password))

	tenant.Register(standin.Registration{UPNClaim: true})
	err := signInAs(t, s, tenant, client.FlowBrowser, "OPER1", guestMail)
	require.Equal(t, client.CodeAnotherAccount, client.CodeOf(err))
	require.Contains(t, lastReason(t, s, audit.LoginFailed), "no upn claim")

	tenant.Register(allClaims)
	require.NoError(t, signInAs(t, s, tenant, client.FlowBrowser, "OPER1", guestMail))
	require.NotContains(t, lastReason(t, s, audit.Bound), "no upn claim")
	tenant.Register(standin.Registration{})
	require.NoError(t, signInAs(t, s, tenant, client.FlowDevice, "OPER1", guestMail))
}

func TestABrowserRefusedLikeAWrongPasswordKeepsItsReference(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, client.FlowBrowser)
	tenant.SetAccount(standin.Account{UPN: operUPN, Password: password, Refusal: 50056})
	err := signInAs(t, s, tenant, client.FlowBrowser, "OPER1", operUPN)
	require.Equal(t, client.CodeSignInFailed, client.CodeOf(err))
	require.Contains(t, lastReason(t, s, audit.LoginFailed), "AADSTS50056, correlation ID ")
}

// leftSignedIn gives a browser in which OPER1 signed in to Entra five minutes ago.
func leftSignedIn(t *testing.T, tenant *standin.Server) browser {
	t.Helper()
	b := newBrowser(t, tenant)
	b.visit(tenant.URL+"/device", credentials)
	tenant.AgeBrowsers(5 * time.Minute)
	return b
}

// signInByCookie signs in as OPER1 with no password. In the browser flow that takes editing the address.
func signInByCookie(t *testing.T, s *sitetest.Site, b browser, flow client.Flow) error {
	t.Helper()
	started := startSignIn(t, s, "OPER1", flow)
	at, _ := b.visit(started.Address, url.Values{"code": {started.Code}})
	if flow == client.FlowBrowser {
		edited, err := url.Parse(at)
		require.NoError(t, err)
		query := edited.Query()
		require.Equal(t, "login", query.Get("prompt"), "the cookie alone does not pass the address as it was given")
		query.Del("prompt")
		edited.RawQuery = query.Encode()
		b.visit(edited.String(), nil)
	}
	_, err := outcomeOf(t, s, started)
	return err
}

func TestABrowserThatWasLeftSignedInOpensNothing(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, allFlows...)
	tenant.Register(allClaims)
	b := leftSignedIn(t, tenant)
	err := signInByCookie(t, s, b, client.FlowBrowser)
	refused(t, err, http.StatusUnauthorized, client.CodeSignInFailed)
	require.Contains(t, lastReason(t, s, audit.LoginFailed), "auth_time")
	require.Empty(t, s.Trail(audit.Bound))

	require.NoError(t, signInAs(t, s, tenant, client.FlowBrowser, "OPER1", operUPN))
	require.NotContains(t, s.Log(), "auth_time")
	require.NoError(t, signInByCookie(t, s, b, client.FlowDevice), "a device code cannot ask for a fresh sign-in")
}

func TestASlowSecondFactorIsStillFresh(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, client.FlowBrowser)
	const took = 8 * time.Minute
	forge := func(token *standin.Token) { token.AuthTime = time.Now().Add(-took).Unix() }
	tenant.SetAccount(standin.Account{UPN: operUPN, Password: password, Forge: forge})
	started, b := startSignIn(t, s, "OPER1", client.FlowBrowser), newBrowser(t, tenant)
	atEntra, _ := b.visit(started.Address, url.Values{"code": {started.Code}})
	s.Clock.Advance(took)
	b.visit(atEntra, credentials)
	_, err := outcomeOf(t, s, started)
	require.NoError(t, err)
}

func TestAMissingAuthTimeIsAcceptedWithAWarning(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, client.FlowBrowser)
	require.NoError(t, signInAs(t, s, tenant, client.FlowBrowser, "OPER1", operUPN))
	require.Regexp(t, `WARN.*auth_time`, s.Log())
	lacking, err := store.Result(t.Context(), s.DB.Read, identity.LacksAuthTime)
	require.NoError(t, err)
	require.True(t, lacking)

	tenant.Register(allClaims)
	require.NoError(t, signInAs(t, s, tenant, client.FlowBrowser, "OPER1", operUPN))
	lacking, err = store.Result(t.Context(), s.DB.Read, identity.LacksAuthTime)
	require.NoError(t, err)
	require.False(t, lacking)
}

func TestASiteCanRequireAFreshSignInInEveryFlow(t *testing.T) {
	t.Parallel()
	tenant, err := standin.Start(t.Context(), standin.Account{UPN: operUPN, Password: password})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, tenant.Close()) })
	settings := tenant.Settings()
	settings.Flows, settings.RequireAuthTime = allFlows, true
	provider, err := entra.New(settings)
	require.NoError(t, err)
	s := sitetest.With(t, provider, sitetest.Standard)

	err = signInAs(t, s, tenant, client.FlowDevice, "OPER1", operUPN)
	require.Equal(t, client.CodeIdentityMisconfigured, client.CodeOf(err))
	require.Contains(t, lastReason(t, s, audit.LoginFailed), "require_auth_time")
	require.NoError(t, signInAs(t, s, tenant, client.FlowPassword, "OPER1", operUPN), "a password is always fresh")

	tenant.Register(allClaims)
	err = signInByCookie(t, s, leftSignedIn(t, tenant), client.FlowDevice)
	require.Contains(t, refused(t, err, http.StatusUnauthorized, client.CodeSignInFailed), "private window")
	require.NoError(t, signInAs(t, s, tenant, client.FlowDevice, "OPER1", operUPN))
}

func TestAClockThatIsBehindDoesNotMakeASignInFresh(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, client.FlowBrowser)
	tenant.SetAccount(standin.Account{UPN: operUPN, Password: password, Forge: func(token *standin.Token) {
		token.AuthTime = time.Now().Unix()
		token.IssuedAt = time.Now().Add(4 * time.Minute).Unix()
	}})
	err := signInAs(t, s, tenant, client.FlowBrowser, "OPER1", operUPN)
	require.Equal(t, client.CodeSignInFailed, client.CodeOf(err))
}

func bind(t *testing.T, as *client.Client, user, objectID string) error {
	t.Helper()
	_, err := as.Run(t.Context(), "USER", user, client.ActionBind, client.Arguments{ObjectID: objectID})
	return err
}

func TestAnObjectIDGivenBeforehandDecidesTheFirstLogin(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t, allFlows...)
	s.Apply(giveAdminAUPN)
	require.NoError(t, bind(t, s.As("ADMIN1", "PER"), "oper1", " "+strings.ToUpper(objectOne)))
	given := s.Trail(audit.Bound)[1]
	require.Equal(t, []string{"ADMIN1", "USER OPER1"}, []string{given.User, given.Subject})
	require.Contains(t, given.Reason, objectOne)
	for _, flow := range allFlows {
		require.Equal(t, client.CodeAnotherAccount, client.CodeOf(signInAs(t, s, tenant, flow, "OPER1", operUPN)), flow)
	}

	tenant.SetAccount(standin.Account{
		UPN: guestUPN, Email: guestMail, Guest: true, Password: password, Object: objectOne,
	})
	s.Apply(`users = [{ code = "NEW1", name = "New", upn = "` + guestMail + `" }]`)
	err := signInAs(t, s, tenant, client.FlowDevice, "NEW1", guestMail)
	require.Equal(t, client.CodeAnotherAccount, client.CodeOf(err), "the object is spoken for")
	require.NoError(t, signInAs(t, s, tenant, client.FlowDevice, "OPER1", guestMail))
	require.Contains(t, lastReason(t, s, audit.Bound), standin.TenantID+"/"+objectOne)
}

func TestBindingToAnotherObjectEndsWhatTheFirstOpened(t *testing.T) {
	t.Parallel()
	s, tenant := sitetest.OnEntra(t)
	tenant.SetAccount(standin.Account{UPN: operUPN, Password: password, Object: objectOne})
	s.Apply(giveAdminAUPN)
	admin, operator, unspent := s.As("ADMIN1", "PER"), s.As("OPER1", "PER"), login(t, s, "OPER1")
	require.NoError(t, bind(t, admin, "OPER1", objectOne))
	for user, objectID := range map[string]string{"LEFT1": objectOne, "OPER1": "", "ADMIN1": "/" + objectTwo} {
		refused(t, bind(t, admin, user, objectID), http.StatusUnprocessableEntity, client.CodeInvalidRequest)
	}
	_, err := admin.Run(t.Context(), "USER", "OPER1", client.ActionRebind, client.Arguments{ObjectID: objectTwo})
	require.ErrorContains(t, err, "Use Bind")
	_, err = operator.Session(t.Context())
	require.NoError(t, err, "nothing has changed so far")
	require.Len(t, s.Trail(audit.Bound, audit.Unbound), 2)

	require.NoError(t, bind(t, admin, "OPER1", objectTwo))
	require.Contains(t, lastReason(t, s, audit.Unbound), objectOne)
	_, err = operator.Session(t.Context())
	require.True(t, client.IsLoggedOut(err))
	_, err = s.Client.OpenSession(t.Context(), unspent.Ticket, "PER")
	require.Equal(t, client.CodeTicketExpired, client.CodeOf(err))
	require.Equal(t, client.CodeAnotherAccount, try(t, s.Client, "OPER1", password))
}

func TestBindingTakesTheSiteWideRightToThePasswordAndTheUPN(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		laboratory, password, upn string
		want                      client.Code
	}{
		{laboratory: "*", password: "read-write", upn: "read-write"},
		{laboratory: "PER", password: "read-write", upn: "read-write", want: client.CodeForbidden},
		{laboratory: "*", password: "read", upn: "read-write", want: client.CodeForbidden},
		{laboratory: "*", password: "read-write", upn: "read", want: client.CodeForbidden},
	} {
		s, _ := sitetest.OnEntra(t)
		s.Apply(fmt.Sprintf(`
			[[roles]]
			code = "HELP"
			name = "Help desk"
			methods = { "USER.Update" = "full" }
			attributes = { "USER.password" = %q, "USER.upn" = %q }
			[[users]]
			code = "HELP1"
			name = "Help"
			upn = "help1@acme.example"
			permissions = [{ role = "HELP", laboratory = %q }]`, tc.password, tc.upn, tc.laboratory))
		err := bind(t, s.As("HELP1", "PER"), "ADMIN1", objectOne)
		require.Equal(t, tc.want, client.CodeOf(err), "%+v: %v", tc, err)
		require.Equal(t, tc.want == "", strings.Contains(s.Dump(), objectOne))
	}
}
