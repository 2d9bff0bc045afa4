package session

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// ErrSuspended is told only to someone who has shown that they are the user.
var ErrSuspended = fault.New(client.CodeUserSuspended,
	"Your account is suspended. Ask your Labgate administrator to lift the suspension.").Because("the user is suspended")

// Admission is a user let in to a laboratory, and the roles that count there.
type Admission struct {
	Member     site.Member
	Laboratory site.Laboratory
	Roles      []access.Role
}

// Admit decides whether a user may log in to a laboratory now. A login, a
// change of laboratory and `labgate access show` all ask here.
func Admit(tx *store.Tx, member site.Member, laboratory string) (Admission, error) {
	lab, found, err := site.FindLaboratory(tx, laboratory)
	if err != nil {
		return Admission{}, err
	}
	admission := Admission{Member: member, Laboratory: lab}
	unavailable := fault.New(client.CodeLaboratoryUnavailable, "That laboratory is not available for login. Choose another.")
	switch roles := member.LiveRoles(lab.Code); {
	case member.Suspended:
		return admission, ErrSuspended
	case !found:
		return admission, unavailable.Because("there is no such laboratory")
	case !lab.AvailableForLogin:
		return admission, unavailable.Because("the laboratory is not available for login")
	case len(roles) == 0:
		return admission, fault.New(client.CodeNoPermission, fmt.Sprintf(
			"You have no permission in %s. Choose another laboratory, or ask your Labgate administrator for a role there.", lab.Name,
		)).Because("no live permission in the laboratory")
	default:
		admission.Roles = roles
		return admission, nil
	}
}

// laboratoryList is the laboratories that are available for login. It is kept while they
// stay the same, as a large site has thousands.
type laboratoryList struct {
	version      string
	laboratories []client.Named
}

func (s *Service) available(tx *store.Tx) ([]client.Named, error) {
	version, err := site.LaboratoriesVersion(tx)
	if kept := s.laboratories.Load(); err == nil && kept != nil && kept.version == version {
		return kept.laboratories, nil
	}
	labs, listErr := site.AvailableLaboratories(tx)
	if err = cmp.Or(err, listErr); err != nil {
		return nil, err
	}
	fresh := &laboratoryList{version, make([]client.Named, len(labs))}
	for i, lab := range labs {
		fresh.laboratories[i] = client.Named{Code: lab.Code, Name: lab.Name}
	}
	s.laboratories.Store(fresh)
	return fresh.laboratories, nil
}

// LaboratoryChoice lists the laboratories that a user is offered. The list must not be changed.
func (s *Service) LaboratoryChoice(tx *store.Tx, member site.Member) (client.LaboratoryChoice, error) {
	choice := client.LaboratoryChoice{Laboratories: []client.Named{}}
	labs, err := s.available(tx)
	if err != nil {
		return choice, err
	}
	if len(labs) == 0 {
		choice.Notice = "No laboratory is available for login at present. Ask your Labgate administrator to open one."
		return choice, nil
	}
	preferences, err := site.InstancePreferences(tx)
	if err != nil {
		return choice, err
	}
	if preferences.On(site.LoginScopeFilter) {
		holder := member.Holder()
		labs = slices.DeleteFunc(slices.Clone(labs), func(lab client.Named) bool { return len(holder.LiveRoles(lab.Code)) == 0 })
	}
	if len(labs) == 0 {
		choice.Notice = "You have no permission in any laboratory that is available for login. Ask your Labgate administrator for a role."
	}
	if choice.Laboratories = labs; slices.ContainsFunc(labs, func(lab client.Named) bool { return lab.Code == member.DefaultLaboratory }) {
		choice.DefaultLaboratory = member.DefaultLaboratory
	}
	return choice, nil
}

// LastsAMinuteSomewhere reports whether a laboratory that is available for login would
// give a user a session of at least a minute. It checks no permission.
func LastsAMinuteSomewhere(tx *store.Tx, member site.Member) (bool, error) {
	available, err := site.AvailableLaboratories(tx)
	if err != nil {
		return false, err
	}
	for _, laboratory := range available {
		t, err := termsFor(tx, member, laboratory)
		if err != nil {
			return false, err
		}
		if min(t.IdleTimeout, t.Lifetime) >= time.Minute.Milliseconds() {
			return true, nil
		}
	}
	return false, nil
}
