package admin

import (
	"cmp"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/session"
)

// sessionsWithin picks the sessions that a method reaches.
func (d *Desk) sessionsWithin(method string) (session.Selection, error) {
	if d.can(siteWide(classes.Session, method)) {
		return session.Selection{}, nil
	}
	return session.Selection{Laboratory: d.session.Laboratory.Code}, d.require(here(classes.Session, method))
}

// Sessions gives a page of this laboratory's sessions or, with the right site-wide, of all.
func (d *Desk) Sessions(search client.Search) (client.SessionPage, error) {
	within, err := d.sessionsWithin(classes.Search)
	if err != nil {
		return client.SessionPage{}, err
	}
	return d.sessionPage(within, search)
}

// OwnSessions gives a page of the user's own sessions, which needs no right.
func (d *Desk) OwnSessions(search client.Search) (client.SessionPage, error) {
	return d.sessionPage(session.Selection{User: d.session.User.Code}, search)
}

func (d *Desk) sessionPage(which session.Selection, search client.Search) (client.SessionPage, error) {
	all, err := session.List(d.tx, which)
	page, pager := client.SessionPage{Sessions: []client.LiveSession{}}, newPager(search)
	for _, s := range all {
		if s.User.Code != d.session.User.Code {
			s = d.withoutHiddenNames(s)
		}
		if pager.takes(s.User.Code, s.User.Name, s.Laboratory.Code, s.Origin) {
			s.Current, s.Refusal = s.ID == d.session.ID(), refusalText(d.requireEnding(s))
			page.Sessions = append(page.Sessions, s)
		}
	}
	page.More = pager.more
	return page, err
}

func (d *Desk) withoutHiddenNames(s client.LiveSession) client.LiveSession {
	if !d.shows(classes.User, classes.Name) {
		s.User.Name = ""
	}
	if s.Laboratory.Code != d.session.Laboratory.Code && !d.shows(classes.Laboratory, classes.Name) {
		s.Laboratory.Name = ""
	}
	return s
}

func (d *Desk) requireEnding(s client.LiveSession) error {
	if s.User.Code == d.session.User.Code {
		return nil
	}
	return d.require(d.in(s.Laboratory.Code, here(classes.Session, classes.Delete)))
}

// EndSession ends one session. One's own needs no right.
func (d *Desk) EndSession(id string) error {
	one := session.Selection{ID: id}
	found, err := session.List(d.tx, one)
	if err != nil {
		return err
	}
	if id == "" || len(found) == 0 {
		return cmp.Or(d.require(here(classes.Session, classes.Delete)), error(fault.New(client.CodeNotFound, "That session has already ended.")))
	}
	if err := d.requireEnding(found[0]); err != nil {
		return err
	}
	_, err = session.End(d.tx, one, d.session.Actor())
	return err
}

// endSessionsOf leaves the session that asks, which Logout ends.
func endSessionsOf(r *Register, f found, _ client.Arguments) (outcome client.Outcome, err error) {
	within, err := r.sessionsWithin(classes.Delete)
	if err != nil {
		return outcome, err
	}
	within.User, within.Except = f.code, r.session.ID()
	outcome.Count, err = session.End(r.tx, within, r.session.Actor())
	return outcome, err
}
