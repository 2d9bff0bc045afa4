package session

import (
	"fmt"
	"maps"
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

// Access gives the session's rights, each with the roles that gave it, in a read transaction.
// It refuses a session without the application My access.
func (s Session) Access(tx *store.Tx) (client.Access, error) {
	if err := s.RequireApplication(client.AppMyAccess); err != nil {
		return client.Access{}, err
	}
	catalog, err := site.LoadCatalog(tx)
	if err != nil {
		return client.Access{}, err
	}
	rights, err := readRights[storedRights](tx, s.RightsDigest())
	if err != nil {
		return client.Access{}, err
	}
	view := client.Access{
		Applications: withSources(rights, applicationLevels),
		Methods:      withSources(rights, methodLevels),
		Attributes:   withSources(rights, attributeLevels),
	}
	for i, right := range view.Applications {
		view.Applications[i].Title = catalog.Applications[right.Name].Name
	}
	for _, given := range rights.Roles {
		role, _, err := site.FindRole(tx, given.Code)
		if err != nil {
			return client.Access{}, err
		}
		view.Roles = append(view.Roles, client.Named{Code: given.Code, Name: role.Name})
	}
	return view, nil
}

func methodLevels(rights access.Rights) map[string]access.Level { return rights.Methods }

func attributeLevels(rights access.Rights) map[string]access.AttributeLevel { return rights.Attributes }

func applicationLevels(rights access.Rights) map[string]access.Level {
	levels := make(map[string]access.Level, len(rights.Applications))
	for _, code := range rights.Applications {
		levels[code] = access.Full
	}
	return levels
}

func withSources[L fmt.Stringer](rights *storedRights, levelsOf func(access.Rights) map[string]L) []client.Right {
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
