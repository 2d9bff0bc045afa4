package explain

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/dates"
)

// moment is when a question is about: now, an instant, or a whole day.
type moment struct {
	// from and until are both included. They differ only for a day.
	from, until time.Time
	calendar    site.Calendar
	// words is such as " on 2030-03-03", and "" for now.
	words string
	past  bool
}

func (m moment) isNow() bool { return m.words == "" }

func (m moment) isDay() bool { return m.from.Before(m.until) }

// clock gives the time of day in the site's zone.
func (m moment) clock(at time.Time) string { return m.calendar.Local(at).Format("15:04:05 MST") }

// parseMoment also gives the site as it was then, without its users. It refuses a time that
// cannot be read, or that is before the audit trail begins.
func parseMoment(tx *store.Tx, typed string) (m moment, then *site.Site, err error) {
	if m.calendar, err = site.LoadCalendar(tx); err != nil {
		return m, nil, err
	}
	if err := m.read(typed, tx.Now()); err != nil {
		return m, nil, err
	}
	if then, err = site.Replay(tx, m.until, site.NoUser, func(*site.Site, site.Step) {}); err != nil {
		return m, nil, err
	}
	// The zone may have been another then.
	m.calendar = then.Calendar()
	if err := m.read(typed, tx.Now()); err != nil {
		return m, nil, err
	}
	m.past = m.until.Before(tx.Now())
	beginning, err := audit.Beginning(tx)
	if err == nil && m.until.Before(beginning) {
		began := m.calendar.Local(beginning).Format(time.RFC3339)
		return m, nil, fault.Invalid("at", "The audit trail begins at "+began+". Ask about a later time.")
	}
	return m, then, err
}

var timeOfDay = regexp.MustCompile(`^\d\d?:\d\d(:\d\d)?$`)

// read takes a time of day for today's.
func (m *moment) read(typed string, now time.Time) error {
	typed = strings.TrimSpace(typed)
	if timeOfDay.MatchString(typed) {
		typed = string(m.calendar.DateOf(now)) + " " + typed
	}
	if instant, isInstant := m.parseInstant(typed); isInstant {
		m.from, m.until = instant, instant
		m.words = " at " + instant.Format(time.RFC3339Nano)
		return nil
	}
	date, err := dates.Parse(typed)
	if err != nil {
		return fault.Invalid("at", "The time cannot be read: "+err.Error()+", or like 2030-01-31 14:30.")
	}
	m.from = m.calendar.Start(site.Date(date))
	m.until = m.calendar.Start(site.Date(date).Plus(1)).Add(-time.Millisecond)
	m.words = " on " + date
	return nil
}

// parseInstant takes a time with no zone to be in the site's.
func (m moment) parseInstant(typed string) (time.Time, bool) {
	zone := m.calendar.Local(time.Time{}).Location()
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04"} {
		if instant, err := time.ParseInLocation(layout, strings.Replace(typed, " ", "T", 1), zone); err == nil {
			return instant, true
		}
	}
	return time.Time{}, false
}

// Standing is a user and a laboratory, as they stand now or stood at the end of a moment.
type Standing struct {
	Member     site.Member
	Laboratory site.Laboratory
	Catalog    *site.Catalog
	// When is such as " on 2030-03-03", and "" for now.
	When string
	// Caution is set for a day on which the answer may have been another earlier.
	Caution string

	moment moment
}

// findLaboratory fills in all but the member.
func findLaboratory(tx *store.Tx, code, at string) (s Standing, err error) {
	if s.Laboratory, err = site.RequireLaboratory(tx, code); err != nil {
		return s, err
	}
	if strings.TrimSpace(at) == "" {
		s.Catalog, err = site.LoadCatalog(tx)
		return s, err
	}
	var then *site.Site
	if s.moment, then, err = parseMoment(tx, at); err != nil {
		return s, err
	}
	s.When = s.moment.words
	s.Catalog = then.Catalog()
	laboratory, existed := then.Laboratories[s.Laboratory.Code]
	if !existed {
		return s, s.moment.errNotYet("laboratory", s.Laboratory.Code)
	}
	s.Laboratory = laboratory
	return s, nil
}

// FindStanding reads the present if at is empty, and otherwise the audit trail. It refuses a user or
// laboratory that did not exist then.
func FindStanding(tx *store.Tx, user, laboratory, at string) (Standing, error) {
	member, err := site.RequireMember(tx, user)
	if err != nil {
		return Standing{}, err
	}
	s, err := findLaboratory(tx, laboratory, at)
	s.Member = member
	if err != nil || s.moment.isNow() {
		return s, err
	}
	past, err := site.Replay(tx, s.moment.until, member.Code, s.noteChangeThatDay)
	if err != nil {
		return s, err
	}
	then, existed := past.Users[member.Code]
	if !existed {
		return s, s.moment.errNotYet("user", member.Code)
	}
	s.Member = site.Member{User: then, Roles: past.Roles, Today: past.Today()}
	return s, nil
}

// noteChangeThatDay tells of any change to the user's part of the site, but not of what it was.
func (s *Standing) noteChangeThatDay(_ *site.Site, step site.Step) {
	if s.moment.isDay() && step.At.After(s.moment.from) {
		s.Caution = "This is how that day ended. The site was changed during it, so give a time for an earlier answer."
	}
}

func (m moment) errNotYet(noun, code string) error {
	return fault.New(
		client.CodeNotFound,
		fmt.Sprintf("There was no %s %s%s. Ask about a later time.", noun, code, m.words),
	)
}
