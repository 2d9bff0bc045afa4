package site

import (
	"fmt"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/network"
)

func (m *merger) application(at location, code string, entry ApplicationEntry) {
	app := m.catalog.Applications[code]
	app.Code = code
	setName(at, &app.Name, entry.Name)
	setText(at, "description", &app.Description, entry.Description, MaxName)
	setText(at, "group", &app.Group, entry.Group, MaxName)
	if entry.Kind != nil {
		if kind := client.Kind(strings.ToLower(strings.TrimSpace(*entry.Kind))); kind != app.Kind {
			app.Kind, app.Class, app.URL = kind, "", ""
		}
	}
	set(&app.Class, entry.Class)
	app.Class = Code(app.Class)
	setText(at, "url", &app.URL, entry.URL, MaxText)
	m.checkKind(at, app)
	m.site.Applications[code] = app
}

func (m *merger) checkKind(at location, app Application) {
	switch app.Kind {
	case client.KindRecords:
		m.checkRecordsClass(at.key("class"), app.Class)
	case client.KindLink:
		at.key("url").accept(network.CheckLink(app.URL))
	case client.KindProgram:
	default:
		if builtin, found := BuiltinApplications()[app.Code]; !found || builtin.Kind != app.Kind {
			at.key("kind").reject(`it needs a kind; use "records", "program" or "link"`)
		}
	}
	if app.Class != "" && app.Kind != client.KindRecords {
		at.key("class").reject(`only the kind "records" takes a class; remove it, or change the kind`)
	}
	if app.URL != "" && app.Kind != client.KindLink {
		at.key("url").reject(`only the kind "link" takes a url; remove it, or change the kind`)
	}
}

func (m *merger) checkRecordsClass(at location, code string) {
	class, found := m.catalog.Classes[code]
	switch {
	case code == "":
		at.reject(`the kind "records" needs a class; give its code`)
	case !found:
		at.reject(fmt.Sprintf("there is no class %.70q; correct it, or declare it under [[classes]]", code))
	case class.Administration && class.Application == "":
		at.reject(code + " is part of the site's set-up, and has no records; name another class")
	}
}
