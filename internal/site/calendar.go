package site

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"time"
	_ "time/tzdata" // Not every machine has the zones, and all servers must agree.

	"github.com/labgate/labgate/internal/store"
)

// Date is a day in the site's time zone, as year-month-day, or empty. Dates sort as text.
type Date string

// UnmarshalTOML lets a site file give a TOML date as well as text. Merge checks it.
func (d *Date) UnmarshalTOML(written []byte) error {
	*d = Date(bytes.Trim(written, `"'`))
	return nil
}

// lastDate is the latest that sorts as a Date should.
const lastDate Date = "9999-12-31"

// Plus gives the date some days later, or earlier. It stops at the end of the year 9999.
func (d Date) Plus(days int) Date {
	day, err := time.Parse(time.DateOnly, string(d))
	if err != nil {
		return ""
	}
	later := Date(day.AddDate(0, 0, days).Format(time.DateOnly))
	if len(later) > len(lastDate) {
		return lastDate
	}
	return later
}

// Calendar says where the site's dates begin and end. One whose zone is damaged knows no
// dates, so nothing that has a first or last day is live by it.
type Calendar struct{ zone *time.Location }

func loadZone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" || name == "Local" {
		return nil, fmt.Errorf("%s takes the name of a time zone, such as UTC or Australia/Perth", TimeZone)
	}
	return zone, nil
}

func calendarOf(preferences Preferences) Calendar {
	zone, _ := loadZone(preferences.Winner(TimeZone).Value) // It was checked when it was stored.
	return Calendar{zone: zone}
}

func readCalendar(tx *store.Tx) (Calendar, error) {
	preferences, err := InstancePreferences(tx)
	return calendarOf(preferences), err
}

// LoadCalendar gives the site's calendar.
func LoadCalendar(tx *store.Tx) (Calendar, error) { return store.Cached(tx, readCalendar) }

// CalendarSince is LoadCalendar for a caller with no transaction.
func CalendarSince(ctx context.Context, db *store.DB, stamp store.Stamp) (Calendar, error) {
	return store.CachedSince(ctx, db, stamp, readCalendar)
}

// Calendar gives the calendar of a site in memory.
func (s *Site) Calendar() Calendar {
	if zone, isSet := s.Preferences[timeZoneKey]; isSet {
		return calendarOf(Preferences{zone})
	}
	return calendarOf(nil)
}

var timeZoneKey = Preference{Name: TimeZone, Scope: InstanceScope}.Key()

// Today gives the date by the database's clock.
func Today(tx *store.Tx) (Date, error) {
	calendar, err := LoadCalendar(tx)
	return calendar.DateOf(tx.Now()), err
}

// DateOf gives the date on which a moment falls.
func (c Calendar) DateOf(moment time.Time) Date {
	if c.zone == nil {
		return ""
	}
	return Date(c.Local(moment).Format(time.DateOnly))
}

// Local gives a moment in the site's zone.
func (c Calendar) Local(moment time.Time) time.Time { return moment.In(cmp.Or(c.zone, time.UTC)) }

// Start gives the first moment of a date. That is not midnight where the clocks skip it.
func (c Calendar) Start(date Date) time.Time {
	const step = 15 * time.Minute // Every zone's offset is a multiple of it.
	moment, err := time.Parse(time.DateOnly, string(date))
	if err != nil || c.zone == nil {
		return moment
	}
	const earliestZone = 14 * time.Hour
	moment = moment.Add(-earliestZone)
	for c.DateOf(moment) < date {
		moment = moment.Add(step)
	}
	return moment
}
