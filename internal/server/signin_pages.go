package server

import (
	"cmp"
	_ "embed"
	"errors"
	"html/template"
	"net/http"
	"strings"
	"sync"

	"github.com/labgate/labgate/internal/login"
	"github.com/labgate/labgate/internal/login/identity"
)

//go:embed signin.html
var signInHTML string

var signInTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Parse(signInHTML))
})

type signInView struct {
	Heading, Text, Problem string
	Page                   *login.Page
}

// addSignInPages serves the browser's side of a sign-in. Another site must not
// be able to post the code for a visitor.
func (s *Server) addSignInPages() {
	const page = login.PagePath + "{page}"
	s.mux.HandleFunc("GET "+page, func(w http.ResponseWriter, r *http.Request) { s.askForCode(w, r, nil) })
	s.mux.Handle("POST "+page, http.NewCrossOriginProtection().Handler(http.HandlerFunc(s.takeCode)))
	s.mux.HandleFunc("GET "+identity.ReturnPath, s.takeReturn)
}

func pageOf(r *http.Request) string { return strings.ToLower(r.PathValue("page")) }

func (s *Server) askForCode(w http.ResponseWriter, r *http.Request, mistake error) {
	page, err := s.logins.SignInPage(r.Context(), pageOf(r))
	if err != nil {
		s.showPage(w, r, signInView{}, err)
		return
	}
	s.showPage(w, r, signInView{Heading: "Log in to Labgate", Page: &page}, mistake)
}

func (s *Server) takeCode(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
	address, secret, err := s.logins.ConfirmSignIn(r.Context(), pageOf(r), r.PostFormValue("code"))
	switch {
	case errors.Is(err, login.ErrWrongCode):
		s.askForCode(w, r, err)
	case err != nil:
		s.showPage(w, r, signInView{}, err)
	default:
		http.SetCookie(w, s.signInCookie(secret, 600))
		http.Redirect(w, r, address, http.StatusSeeOther) //nolint:gosec // It is to the configured authority.
	}
}

func (s *Server) takeReturn(w http.ResponseWriter, r *http.Request) {
	spent := s.signInCookie("", -1)
	secret := ""
	if cookie, err := r.Cookie(spent.Name); err == nil {
		secret = cookie.Value
	}
	http.SetCookie(w, spent)
	proof, err := s.logins.FinishSignIn(r.Context(), secret, r.URL.Query())
	if err != nil {
		s.showPage(w, r, signInView{}, err)
		return
	}
	if !proof.HasAuthTime {
		s.options.Log.WarnContext(r.Context(), identity.MissingAuthTime, "fix", identity.MissingAuthTimeFix)
	}
	view := signInView{
		Heading: "You are signed in",
		Text:    "Go back to the terminal, and choose your laboratory. You can close this page.",
	}
	s.showPage(w, r, view, nil)
}

// signInCookie is secure unless the server is on loopback. Its prefix then keeps
// other hosts of the domain from setting it.
func (s *Server) signInCookie(secret string, seconds int) *http.Cookie {
	cookie := &http.Cookie{ //nolint:gosec // See above.
		Name:     "__Host-labgate-sign-in",
		Value:    secret,
		Path:     "/",
		MaxAge:   seconds,
		HttpOnly: true,
		Secure:   true,
		SameSite: http.SameSiteLaxMode,
	}
	provider, interactive := s.options.Identity.(identity.Interactive)
	if interactive && strings.HasPrefix(provider.PublicURL(), "http:") {
		cookie.Name, cookie.Secure = "labgate-sign-in", false
	}
	return cookie
}

func (s *Server) showPage(w http.ResponseWriter, r *http.Request, view signInView, err error) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy",
		"default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'")
	w.Header().Set("Referrer-Policy", "same-origin")
	if err != nil {
		p := s.problemFor(r.Context(), err)
		view.Heading = cmp.Or(view.Heading, "You are not signed in")
		view.Problem = p.Detail
		status := p.Status
		// A browser answers a 401 with a password prompt of its own.
		if status == http.StatusUnauthorized {
			status = http.StatusForbidden
		}
		w.WriteHeader(status)
	}
	_ = signInTemplate().Execute(w, view) // It fails only if the caller has gone.
}
