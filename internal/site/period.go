package site

import (
	"slices"
	"strings"

	"github.com/labgate/labgate/internal/text/dates"
)

// SoonDays is how far ahead an end counts as soon.
const SoonDays = 7

// Period is a first and a last day, both included. Either may be empty.
type Period struct {
	ValidFrom  Date `db:"valid_from" json:"valid_from,omitempty"`
	ValidUntil Date `db:"valid_until" json:"valid_until,omitempty"`
}

// Includes reports whether a day is in the period. An unknown day is only in one that has no bounds.
func (p Period) Includes(day Date) bool {
	if day == "" {
		return p == Period{}
	}
	return p.ValidFrom <= day && !p.EndedBefore(day)
}

// EndedBefore reports whether the last day has passed.
func (p Period) EndedBefore(day Date) bool { return p.ValidUntil != "" && p.ValidUntil < day }

// EndsWithin reports whether the last day is today, or up to some days later.
func (p Period) EndsWithin(today Date, days int) bool {
	return p.ValidUntil != "" && today <= p.ValidUntil && p.ValidUntil <= today.Plus(days)
}

// Days words the bounds, such as "until 2030-01-31". It is "" if there are none.
func (p Period) Days() string {
	var words []string
	if p.ValidFrom != "" {
		words = append(words, "from", string(p.ValidFrom))
	}
	if p.ValidUntil != "" {
		words = append(words, "until", string(p.ValidUntil))
	}
	return strings.Join(words, " ")
}

// On gives the member as they stand on another day.
func (m Member) On(day Date) Member {
	m.Today = day
	return m
}

// ChangeDays lists, in order, the days to come on which the user or a permission begins, or has just ended.
func (m Member) ChangeDays() []Date {
	days := []Date{m.ValidFrom, m.ValidUntil.Plus(1)}
	for _, p := range m.Permissions {
		days = append(days, p.ValidFrom, p.ValidUntil.Plus(1))
	}
	days = slices.DeleteFunc(days, func(day Date) bool { return day <= m.Today || day == lastDate })
	slices.Sort(days)
	return slices.Compact(days)
}

// setPeriod keeps a day that is not given, and takes an empty one for none.
func setPeriod(at location, stored *Period, from, until *Date) {
	setDate(at.key("valid_from"), &stored.ValidFrom, from)
	setDate(at.key("valid_until"), &stored.ValidUntil, until)
	if stored.EndedBefore(stored.ValidFrom) {
		at.key("valid_until").reject("the last day, " + string(stored.ValidUntil) + ", is before the first, " +
			string(stored.ValidFrom) + "; correct one of them")
	}
}

func setDate(at location, stored, given *Date) {
	if given == nil {
		return
	}
	typed := strings.TrimSpace(string(*given))
	if typed == "" {
		*stored = ""
		return
	}
	date, err := dates.Parse(typed)
	if at.accept(err) {
		*stored = Date(date)
	}
}

// unlessEmpty leaves an empty date out of a site file, so that applying an old export lifts no later one.
func unlessEmpty(date Date) *Date {
	if date == "" {
		return nil
	}
	return &date
}
