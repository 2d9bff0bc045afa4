package standin

import (
	"crypto/rand"
	"net/http"
	"strings"
	"time"
)

const sessionCookie = "standin-session"

// authentication is an account's proof of who it is.
type authentication struct {
	account Account
	// name is the UPN or e-mail address that was typed.
	name string
	at   time.Time
}

// authenticateAs finds an account by a name that it signs in with. An e-mail
// address wins over another account's UPN, as in Entra. The caller holds s.mu.
func (s *Server) authenticateAs(name string) (authentication, bool) {
	for _, account := range s.accounts {
		if account.Email != "" && strings.EqualFold(account.Email, name) {
			return authentication{account: account, name: account.Email, at: time.Now()}, true
		}
	}
	account, known := s.accounts[strings.ToLower(name)]
	if !known || account.Guest {
		return authentication{}, false
	}
	return authentication{account: account, name: account.UPN, at: time.Now()}, true
}

// authenticate checks a form's name and password. It gives an AADSTS code if they are wrong.
func (s *Server) authenticate(r *http.Request) (authentication, int) {
	name := r.PostFormValue("username")
	password := r.PostFormValue("password")
	s.mu.Lock()
	defer s.mu.Unlock()
	who, known := s.authenticateAs(name)
	if !known {
		return authentication{}, unknownUser
	}
	if password != who.account.Password {
		return authentication{}, wrongPassword
	}
	return who, 0
}

// remember keeps a browser signed in.
func (s *Server) remember(w http.ResponseWriter, who authentication) {
	id := rand.Text()
	s.mu.Lock()
	s.browsers[id] = who
	s.mu.Unlock()
	http.SetCookie(w, &http.Cookie{
		Name: sessionCookie, Value: id, Path: "/", Secure: true, HttpOnly: true, SameSite: http.SameSiteLaxMode,
	})
}

// remembered gives whoever last signed in with a browser.
func (s *Server) remembered(r *http.Request) (authentication, bool) {
	cookie, err := r.Cookie(sessionCookie)
	if err != nil {
		return authentication{}, false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	who, found := s.browsers[cookie.Value]
	return who, found
}

// AgeBrowsers moves back the time at which each browser signed in.
func (s *Server) AgeBrowsers(by time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for id, who := range s.browsers {
		who.at = who.at.Add(-by)
		s.browsers[id] = who
	}
}
