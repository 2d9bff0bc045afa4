// Package dates reads a date as people write it.
package dates

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

var layouts = []string{
	"2006-1-2", "2006/1/2", "2006.1.2", "2.1.2006", "2/1/2006", "1/2/2006", "2-1-2006", "1-2-2006",
	"2 Jan 2006", "2-Jan-2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006",
}

// Parse takes any usual spelling that has only one reading, and gives it as year-month-day.
func Parse(value string) (string, error) {
	var readings []string
	for _, layout := range layouts {
		day, err := time.Parse(layout, strings.TrimSuffix(value, " 00:00:00"))
		if err != nil {
			continue
		}
		if reading := day.Format(time.DateOnly); !slices.Contains(readings, reading) {
			readings = append(readings, reading)
		}
	}
	switch len(readings) {
	case 0:
		return "", fmt.Errorf("%.40q is not a date; write it as year-month-day, like 2030-01-31", value)
	case 1:
		return readings[0], nil
	default:
		return "", fmt.Errorf("%q could mean %s; write it as year-month-day", value, strings.Join(readings, " or "))
	}
}
