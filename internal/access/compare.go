package access

import (
	"fmt"
	"slices"
	"strings"
)

// Kind is what a right is to.
type Kind string

// The kinds of right.
const (
	ToApplication Kind = "application"
	ToMethod      Kind = "method"
	ToAttribute   Kind = "attribute"
)

// Excess is a right that reaches further in one set of rights than in another.
type Excess struct {
	Kind Kind
	Name string
	// More and Less name its level in each. An application is full or none.
	More, Less string
}

// Beyond lists what r allows and other does not, by kind and name. It is empty
// exactly when other covers r.
func (r *Rights) Beyond(other *Rights) (excess []Excess) {
	for _, code := range r.Applications {
		if !other.CanLaunch(code) {
			excess = append(excess, Excess{Kind: ToApplication, Name: code, More: Full.String(), Less: None.String()})
		}
	}
	return slices.Concat(excess,
		beyond(ToMethod, r.Methods, other.Methods, func(a, b Level) bool { return a&^b != 0 }),
		beyond(ToAttribute, r.Attributes, other.Attributes, func(a, b AttributeLevel) bool { return a > b }))
}

func beyond[L fmt.Stringer](kind Kind, these, those map[string]L, exceeds func(a, b L) bool) (excess []Excess) {
	for name, level := range these {
		if exceeds(level, those[name]) {
			excess = append(excess, Excess{Kind: kind, Name: name, More: level.String(), Less: those[name].String()})
		}
	}
	slices.SortFunc(excess, func(a, b Excess) int { return strings.Compare(a.Name, b.Name) })
	return excess
}

// Within gives what both r and other allow.
func (r *Rights) Within(other *Rights) Rights {
	notInOther := func(code string) bool { return !other.CanLaunch(code) }
	both := Rights{
		Applications: slices.DeleteFunc(slices.Clone(r.Applications), notInOther),
		Methods:      map[string]Level{},
		Attributes:   map[string]AttributeLevel{},
	}
	for name, level := range r.Methods {
		level &= other.Methods[name]
		if level != None {
			both.Methods[name] = level
		}
	}
	for name, level := range r.Attributes {
		level = min(level, other.Attributes[name])
		if level != Hidden {
			both.Attributes[name] = level
		}
	}
	return both
}
