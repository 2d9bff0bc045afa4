package dates

import (
	"regexp"
	"strconv"
)

// Order is what a file shows of how it writes a date such as 01/02/2030.
type Order int

// The orders. Signs of both, or of neither, settle nothing.
const (
	DayFirst Order = 1 << iota
	MonthFirst
)

var (
	yearLast  = regexp.MustCompile(`^(\d\d?)[/-](\d\d?)[/-](\d{4})\b`)
	timeOfDay = regexp.MustCompile(`(?i)(T|,? +)\d\d?:\d\d(:\d\d(\.\d+)?)?(\pZ?[ap]\.?m\.?)? ?(Z|UTC|[+-]\d\d:?\d\d)?$`)
)

// NeedsOrder reports whether text begins with a date such as 01/02/2030.
func NeedsOrder(text string) bool { return yearLast.MatchString(text) }

// OrderOf gives the order that text shows, if it begins with a date that can have only one.
func OrderOf(text string) Order {
	const months = 12
	parts := yearLast.FindStringSubmatch(text)
	if parts == nil {
		return 0
	}
	first, _ := strconv.Atoi(parts[1]) // The pattern has checked both.
	second, _ := strconv.Atoi(parts[2])
	switch {
	case first > months && second <= months:
		return DayFirst
	case second > months && first <= months:
		return MonthFirst
	default:
		return 0
	}
}

// Parse is the package's Parse, for a file that has the order.
func (o Order) Parse(value string) (string, error) {
	switch o {
	case DayFirst:
		return Parse(yearLast.ReplaceAllString(value, "$3-$2-$1"))
	case MonthFirst:
		return Parse(yearLast.ReplaceAllString(value, "$3-$1-$2"))
	default:
		return Parse(value)
	}
}

// CutTime drops the time of day from the end of a date.
func CutTime(text string) (day string, hadTime bool) {
	const longest = 64
	if len(text) > longest {
		return text, false
	}
	day = timeOfDay.ReplaceAllString(text, "")
	return day, day != text
}
