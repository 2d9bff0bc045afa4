package advice

import (
	"slices"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/site"
)

// Grant is entries to add to a role. It names every method, so that none comes through a wildcard.
type Grant struct {
	Methods    map[string]access.Level
	Attributes map[string]access.AttributeLevel
}

// NewGrant gives an empty Grant.
func NewGrant() Grant {
	return Grant{Methods: map[string]access.Level{}, Attributes: map[string]access.AttributeLevel{}}
}

// View adds what it takes to look at everything in an application.
func (g Grant) View(app site.Application) {
	if app.Kind == client.KindRecords {
		g.add(need{app.Class, searchAndRead, everything})
	}
	s := screenOf(app.Kind, app.Code)
	for _, n := range slices.Concat(s.least, s.also) {
		g.add(n)
	}
}

// Edit adds View, and what it takes to add and change the application's records: the laboratory's
// own, where a method is split-level. It never adds Delete, or a further method such as Validate.
func (g Grant) Edit(catalog *site.Catalog, app site.Application) {
	g.View(app)
	class, editable := editedClass(catalog, app)
	if !editable {
		return
	}
	writes := []string{classes.Create, classes.Update}
	if app.Kind == client.KindRecords {
		writes = append(writes, classes.SaveAs)
	}
	for _, method := range class.ForAccess().Methods {
		if !slices.Contains(writes, method.Name) {
			continue
		}
		level := access.Full
		if method.SplitLevel {
			level = access.LabOnly
		}
		g.Methods[class.Code+"."+method.Name] |= level
	}
	g.addAttribute(class.Code, access.Wildcard, access.ReadWrite)
	for _, attribute := range class.Attributes {
		// A form finds a reference's value in a list of its class.
		if attribute.Type == classes.Reference {
			g.add(need{attribute.Refers, search, codeAndName})
		}
	}
}

func editedClass(catalog *site.Catalog, app site.Application) (classes.Class, bool) {
	code := screenOf(app.Kind, app.Code).edits
	if app.Kind == client.KindRecords {
		code = app.Class
	}
	class, found := catalog.Classes[code]
	return class, found
}

func (g Grant) add(n need) {
	for _, method := range n.methods {
		g.Methods[n.class+"."+method] = access.Full
	}
	for _, name := range n.attributes {
		g.addAttribute(n.class, name, access.Read)
	}
}

// addAttribute keeps no entry that its class's wildcard covers, as the more specific would hold it down.
func (g Grant) addAttribute(class, name string, level access.AttributeLevel) {
	if g.Attributes[class+"."+access.Wildcard] >= level {
		return
	}
	if name == access.Wildcard {
		for pattern, held := range g.Attributes {
			if classOf(pattern) == class && held <= level {
				delete(g.Attributes, pattern)
			}
		}
	}
	g.Attributes[class+"."+name] = level
}

func (g Grant) wire() client.RoleEntries {
	return client.RoleEntries{Methods: site.LevelNames(g.Methods), Attributes: site.LevelNames(g.Attributes)}
}

// Offers gives, by application, what a role can be given with it. One that needs nothing is left out.
func Offers(catalog *site.Catalog) map[string]client.Offer {
	offers := map[string]client.Offer{}
	for code, app := range catalog.Applications {
		grant := NewGrant()
		grant.View(app)
		if len(grant.Methods) == 0 {
			continue
		}
		offer := client.Offer{View: grant.wire()}
		if _, editable := editedClass(catalog, app); editable {
			grant.Edit(catalog, app)
			offer.Edit = grant.wire()
		}
		offers[code] = offer
	}
	return offers
}
