package session

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Applications lists what the session may use, by group and name.
func (s Session) Applications(tx *store.Tx) ([]client.Application, error) {
	catalog, err := site.LoadCatalog(tx)
	if err != nil {
		return nil, err
	}
	list := make([]client.Application, 0, len(s.Rights.Applications))
	for _, code := range s.Rights.Applications {
		if app, found := catalog.Applications[code]; found {
			list = append(list, app.Wire())
		}
	}
	slices.SortStableFunc(list, func(a, b client.Application) int {
		return cmp.Or(
			cmp.Compare(strings.ToLower(a.Group), strings.ToLower(b.Group)), cmp.Compare(a.Group, b.Group),
			cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)))
	})
	return list, nil
}

// NoteDenial audits that the session was refused something for want of a right.
func (s *Service) NoteDenial(ctx context.Context, session Session, subject string, refusal *fault.Error) error {
	return s.db.Write(context.WithoutCancel(ctx), func(tx *store.Tx) error {
		return audit.Append(tx, audit.Entry{Event: audit.Denied, Actor: session.Actor(), Subject: subject, Reason: refusal.Cause()})
	})
}

// Access gives the session's rights, each with the roles that gave it.
func (s *Service) Access(ctx context.Context, session Session) (client.Access, error) {
	if err := session.RequireApplication(client.AppMyAccess); err != nil {
		return client.Access{}, err
	}
	return store.Result(ctx, s.db.Read, func(tx *store.Tx) (client.Access, error) {
		catalog, err := site.LoadCatalog(tx)
		if err != nil {
			return client.Access{}, err
		}
		view := client.Access{
			Applications: withSources(session.Rights, applicationLevels),
			Methods:      withSources(session.Rights, func(r access.Rights) map[string]access.Level { return r.Methods }),
			Attributes:   withSources(session.Rights, func(r access.Rights) map[string]access.AttributeLevel { return r.Attributes }),
		}
		for i, right := range view.Applications {
			view.Applications[i].Title = catalog.Applications[right.Name].Name
		}
		for _, given := range session.Rights.Roles {
			role, _, err := site.FindRole(tx, given.Code)
			if err != nil {
				return client.Access{}, err
			}
			view.Roles = append(view.Roles, client.Named{Code: given.Code, Name: role.Name})
		}
		return view, nil
	})
}

func applicationLevels(rights access.Rights) map[string]access.Level {
	levels := make(map[string]access.Level, len(rights.Applications))
	for _, code := range rights.Applications {
		levels[code] = access.Full
	}
	return levels
}

func withSources[L fmt.Stringer](rights *Rights, levelsOf func(access.Rights) map[string]L) []client.Right {
	held := levelsOf(rights.Rights)
	list := make([]client.Right, 0, len(held))
	for _, name := range slices.Sorted(maps.Keys(held)) {
		list = append(list, client.Right{Name: name, Level: held[name].String()})
	}
	for _, role := range rights.Roles {
		given := levelsOf(role.Rights)
		for i, right := range list {
			if level, gives := given[right.Name]; gives {
				list[i].GivenBy = append(list[i].GivenBy, client.Grant{Role: role.Code, Level: level.String()})
			}
		}
	}
	return list
}
