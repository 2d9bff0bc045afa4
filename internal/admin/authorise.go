package admin

import (
	"fmt"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
)

// need is what an act takes.
type need struct {
	class, method string
	scope         access.Scope
	// attributes are read by Read and Search, and written by any other method.
	attributes []string
	// siteWide asks for all that through a permission for every laboratory.
	siteWide bool
}

func here(class, method string, attributes ...string) need {
	return need{class: class, method: method, attributes: attributes}
}

func siteWide(class, method string, attributes ...string) need {
	return need{class: class, method: method, attributes: attributes, siteWide: true}
}

// in makes the need site-wide, unless it is about the session's own laboratory.
func (adm *Administrator) in(laboratory string, n need) need {
	n.siteWide = laboratory != adm.session.Laboratory.Code
	return n
}

func (n need) reads() bool { return n.method == classes.Read || n.method == classes.Search }

// lack names the first part of the need that the rights do not meet, or is "".
func (n need) lack(rights access.Rights) string {
	if !rights.Can(n.class+"."+n.method, n.scope) {
		return n.class + "." + n.method + map[access.Scope]string{access.LabScope: " for a laboratory", access.OrgScope: " for an organisation"}[n.scope]
	}
	least, doing := access.ReadWrite, "changing "
	if n.reads() {
		least, doing = access.Read, "reading "
	}
	for _, attribute := range n.attributes {
		if rights.Attributes[n.class+"."+attribute] < least {
			return doing + n.class + "." + attribute
		}
	}
	return ""
}

// require refuses unless every need is met. All of an Administrator's rights are checked here.
func (adm *Administrator) require(needs ...need) error {
	for _, n := range needs {
		refuse := func(format, lack string) error { return fault.New(client.CodeForbidden, fmt.Sprintf(format, lack)) }
		if lack := n.lack(adm.atLogin.here); lack != "" {
			return refuse("Your roles here do not allow %s.", lack)
		}
		if lack := n.lack(adm.atLogin.siteWide); lack != "" && n.siteWide {
			return refuse("That reaches beyond this laboratory, so it takes %s through a permission for every laboratory (*).", lack)
		}
		now := adm.stillHeld.here
		if n.siteWide {
			now = adm.stillHeld.siteWide
		}
		if lack := n.lack(now); lack != "" && !n.reads() {
			return refuse("Your roles have changed since you logged in, and no longer allow %s.", lack)
		}
	}
	return nil
}

func (adm *Administrator) can(n need) bool { return adm.require(n) == nil }

// reads goes by the attribute's level alone. It is for a direct read or change, whose
// method has been checked; anything else asks shows.
func (adm *Administrator) reads(class, attribute string) bool {
	return adm.atLogin.here.Attributes[class+"."+attribute] >= access.Read
}

// shows reports whether a direct read would show an attribute of the site's set-up.
func (adm *Administrator) shows(class, attribute string) bool {
	return adm.atLogin.here.Shows(class, attribute)
}

// refusalText words why an action is unavailable; "" if it is not.
func refusalText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}
