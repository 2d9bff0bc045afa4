package client

import (
	"fmt"
	"strings"
)

// Impact is who gains and loses what by a change.
type Impact struct {
	Users   int      `json:"users" doc:"How many users' rights change."`
	Effects []Effect `json:"effects" nullable:"false"`
	More    int      `json:"more,omitempty" doc:"How many further effects are left out."`
	// Warnings is not among the Lines.
	Warnings []RoleWarning `json:"warnings,omitempty" doc:"After a change to a role's entries: what keeps it from working."`
}

// Effect is one set of gains and losses, with those who have it.
type Effect struct {
	Count   int      `json:"count"`
	Holders []Holder `json:"holders" doc:"The first of them."`
	Gains   []Shift  `json:"gains" nullable:"false"`
	Losses  []Shift  `json:"losses" nullable:"false"`
}

// Holder is a user in a laboratory, or in AllLaboratories.
type Holder struct {
	User       string `json:"user"`
	Laboratory string `json:"laboratory"`
}

// Shift is a right whose level changes.
type Shift struct {
	Kind string `json:"kind" enum:"application,method,attribute"`
	Name string `json:"name"`
	From string `json:"from"`
	To   string `json:"to"`
}

// Lines words the impact for a person. Gains begin "  + ", and losses "  - ".
func (i Impact) Lines() []string {
	switch i.Users {
	case 0:
		return []string{"No one's rights change."}
	case 1:
		return append([]string{"The rights of 1 user change."}, i.effectLines()...)
	default:
		return append([]string{fmt.Sprintf("The rights of %d users change.", i.Users)}, i.effectLines()...)
	}
}

func (i Impact) effectLines() (lines []string) {
	for _, effect := range i.Effects {
		lines = append(lines, "", effect.who())
		lines = append(lines, shiftLines("  + gain ", effect.Gains)...)
		lines = append(lines, shiftLines("  - lose ", effect.Losses)...)
	}
	if i.More > 0 {
		lines = append(lines, "", fmt.Sprintf("%d more groups of users gain or lose something else.", i.More))
	}
	return lines
}

func (e Effect) who() string {
	var names []string
	for _, holder := range e.Holders {
		if holder.Laboratory == AllLaboratories {
			names = append(names, holder.User+" everywhere")
		} else {
			names = append(names, holder.User+" in "+holder.Laboratory)
		}
	}
	if others := e.Count - len(names); others > 0 {
		names = append(names, fmt.Sprintf("%d not named here", others))
	}
	return strings.Join(names, ", ") + ":"
}

// shiftLines puts a class's rights that move alike on one line.
func shiftLines(prefix string, shifts []Shift) (lines []string) {
	type group struct{ kind, class, from, to string }
	var order []group
	names := map[group][]string{}
	for _, shift := range shifts {
		g, name := group{kind: shift.Kind}, shift.Name
		if shift.Kind != "application" {
			g.class, name, _ = strings.Cut(shift.Name, ".")
			g.from, g.to = shift.From, shift.To
		}
		if names[g] == nil {
			order = append(order, g)
		}
		names[g] = append(names[g], name)
	}
	for _, g := range order {
		list := strings.Join(names[g], ", ")
		if g.class == "" {
			lines = append(lines, prefix+"applications "+list)
		} else {
			lines = append(lines, fmt.Sprintf("%s%s %ss %s (%s → %s)", prefix, g.class, g.kind, list, g.from, g.to))
		}
	}
	return lines
}
