package compat

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

const (
	offerMark     = ": "
	conditionMark = "! "
)

// surface is a set of offers and conditions, as the package's comment describes them.
type surface map[string]bool

func (s surface) offer(subject, offer string)         { s[subject+offerMark+offer] = true }
func (s surface) condition(subject, condition string) { s[subject+conditionMark+condition] = true }

func (s surface) lines() []string { return slices.Sorted(maps.Keys(s)) }
func (s surface) String() string  { return strings.Join(s.lines(), "\n") + "\n" }

func parseSurface(text string) surface {
	s := surface{}
	for line := range strings.Lines(text) {
		s[strings.TrimSpace(line)] = true
	}
	return s
}

// offers gives what is offered, by subject.
func (s surface) offers() map[string][]string {
	offers := map[string][]string{}
	for _, line := range s.lines() {
		if subject, offer, found := strings.Cut(line, offerMark); found {
			offers[subject] = append(offers[subject], offer)
		}
	}
	return offers
}

// breaksSince words each offer that was withdrawn, and each new condition on an old subject.
func (s surface) breaksSince(baseline surface) []string {
	var breaks []string
	before, now := baseline.offers(), s.offers()
	for _, subject := range slices.Sorted(maps.Keys(before)) {
		if len(now[subject]) == 0 {
			breaks = append(breaks, subject+": removed")
			continue
		}
		for _, offer := range before[subject] {
			if !slices.Contains(now[subject], offer) {
				breaks = append(breaks, fmt.Sprintf("%s: no longer %q, only %q", subject, offer, now[subject]))
			}
		}
	}
	for _, line := range s.lines() {
		subject, condition, found := strings.Cut(line, conditionMark)
		if found && !baseline[line] && len(before[subject]) > 0 {
			breaks = append(breaks, subject+": now "+condition)
		}
	}
	return breaks
}
