package admin

import (
	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
)

// requirement is the rights that an act takes.
type requirement struct {
	class, method string
	scope         access.Scope
	// attributes are read by Read and Search, and written by any other method.
	attributes []string
	// siteWide asks for all that through a permission for every laboratory.
	siteWide bool
}

// inLaboratory requires a method at the level full, and attributes, in the session's laboratory.
func inLaboratory(class, method string, attributes ...string) requirement {
	return requirement{class: class, method: method, attributes: attributes}
}

// siteWide requires the same through a permission for every laboratory.
func siteWide(class, method string, attributes ...string) requirement {
	return requirement{class: class, method: method, attributes: attributes, siteWide: true}
}

// forLaboratory requires a method for an act on some laboratory: site-wide, unless that
// is the session's own.
func (adm *Administrator) forLaboratory(laboratory, class, method string, attributes ...string) requirement {
	if laboratory == adm.session.Laboratory.Code {
		return inLaboratory(class, method, attributes...)
	}
	return siteWide(class, method, attributes...)
}

func (req requirement) isRead() bool {
	return req.method == classes.Read || req.method == classes.Search
}

func (req requirement) metBy(rights access.Rights) bool { return req.missing(rights) == "" }

// missing names the first part of the requirement that the rights do not meet, or is "".
func (req requirement) missing(rights access.Rights) string {
	method := req.class + "." + req.method
	if !rights.Can(method, req.scope) {
		switch req.scope {
		case access.LabScope:
			return method + " for a laboratory"
		case access.OrgScope:
			return method + " for an organisation"
		default:
			return method
		}
	}
	least, doing := access.ReadWrite, "changing "
	if req.isRead() {
		least, doing = access.Read, "reading "
	}
	for _, attribute := range req.attributes {
		if rights.Attributes[req.class+"."+attribute] < least {
			return doing + req.class + "." + attribute
		}
	}
	return ""
}

// require refuses unless every requirement is met. All of an Administrator's rights are checked here.
func (adm *Administrator) require(requirements ...requirement) error {
	for _, req := range requirements {
		if err := adm.requireAtLogin(req); err != nil {
			return err
		}
		if req.isRead() {
			continue
		}
		if err := adm.requireStillHeld(req); err != nil {
			return err
		}
	}
	return nil
}

func (adm *Administrator) requireAtLogin(req requirement) error {
	if missing := req.missing(adm.atLogin.laboratory); missing != "" {
		return fault.New(client.CodeForbidden, "Your roles here do not allow "+missing+".")
	}
	if !req.siteWide {
		return nil
	}
	if missing := req.missing(adm.atLogin.siteWide); missing != "" {
		return fault.New(client.CodeForbidden, "That reaches beyond this laboratory, so it takes "+missing+
			" through a permission for every laboratory (*).")
	}
	return nil
}

func (adm *Administrator) requireStillHeld(req requirement) error {
	rights := adm.stillHeld.laboratory
	if req.siteWide {
		rights = adm.stillHeld.siteWide
	}
	if missing := req.missing(rights); missing != "" {
		return fault.New(client.CodeForbidden,
			"Your roles have changed since you logged in, and no longer allow "+missing+".")
	}
	return nil
}

func (adm *Administrator) can(req requirement) bool { return adm.require(req) == nil }

// canRead goes by the attribute's level alone. It is for a direct read or change, whose
// method has been checked; anything else asks shows.
func (adm *Administrator) canRead(class, attribute string) bool {
	return adm.atLogin.laboratory.Attributes[class+"."+attribute] >= access.Read
}

// shows reports whether a direct read would show an attribute of the site's set-up.
func (adm *Administrator) shows(class, attribute string) bool {
	return adm.atLogin.laboratory.Shows(class, attribute)
}

// refusalText words why an action is unavailable; "" if it is not.
func refusalText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}
