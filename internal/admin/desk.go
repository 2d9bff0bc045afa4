package admin

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/access/classes"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/plaintext"
)

// Desk is one session's administration, within one transaction.
type Desk struct {
	tx      *store.Tx
	session session.Session
	catalog *site.Catalog
	// sees is the session's rights, which govern reading. does is those of them
	// that the user also holds now, which govern every change.
	sees, does reach
}

// reach is rights in the session's laboratory, and those held through
// permissions for every laboratory.
type reach struct{ here, siteWide access.Rights }

// Open makes a session's Desk.
func Open(tx *store.Tx, s session.Session) (*Desk, error) {
	member, _, err := site.FindMember(tx, s.User.Code)
	if err != nil {
		return nil, err
	}
	catalog, err := site.LoadCatalog(tx)
	if err != nil {
		return nil, err
	}
	here, siteWide := catalog.Overlay(member.LiveRoles(s.Laboratory.Code)...), session.SiteWide(member)
	return &Desk{
		tx: tx, session: s, catalog: catalog,
		sees: reach{s.Rights.Rights, s.Rights.SiteWide},
		does: reach{here.Within(&s.Rights.Rights), siteWide.Within(&s.Rights.SiteWide)},
	}, nil
}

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
func (d *Desk) in(laboratory string, n need) need {
	n.siteWide = laboratory != d.session.Laboratory.Code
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

// require refuses unless every need is met. All of a Desk's rights are checked here.
func (d *Desk) require(needs ...need) error {
	for _, n := range needs {
		refuse := func(format, lack string) error { return fault.New(client.CodeForbidden, fmt.Sprintf(format, lack)) }
		if lack := n.lack(d.sees.here); lack != "" {
			return refuse("Your roles here do not allow %s.", lack)
		}
		if lack := n.lack(d.sees.siteWide); lack != "" && n.siteWide {
			return refuse("That reaches beyond this laboratory, so it takes %s through a permission for every laboratory (*).", lack)
		}
		now := d.does.here
		if n.siteWide {
			now = d.does.siteWide
		}
		if lack := n.lack(now); lack != "" && !n.reads() {
			return refuse("Your roles have changed since you logged in, and no longer allow %s.", lack)
		}
	}
	return nil
}

func (d *Desk) can(n need) bool { return d.require(n) == nil }

// reads goes by the attribute's level alone. It is for a direct read or change, whose
// method has been checked; anything else asks shows.
func (d *Desk) reads(class, attribute string) bool {
	return d.sees.here.Attributes[class+"."+attribute] >= access.Read
}

// shows reports whether a direct read would show an attribute of the site's set-up.
func (d *Desk) shows(class, attribute string) bool { return d.sees.here.Shows(class, attribute) }

// refusalText words why an action is unavailable; "" if it is not.
func refusalText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

// edit makes a change that has been authorised.
func (d *Desk) edit(file site.File) error {
	before, err := site.LoadPart(d.tx, site.PartFor(file))
	if err != nil {
		return err
	}
	p, err := planEdit(d.tx, before, site.NewEdit(file))
	if err != nil {
		return err
	}
	return d.commit(p)
}

// commit writes a plan, unless that leaves the site with no one to run it.
func (d *Desk) commit(p plan) error {
	before, err := bestKeeper(d.tx, d.catalog)
	if err != nil {
		return err
	}
	if err := p.commit(d.tx, d.session.Actor()); err != nil {
		return err
	}
	after, err := bestKeeper(d.tx, d.catalog)
	if err == nil && after < before {
		return errLastKeeper(after)
	}
	return err
}

const defaultPage = 100

// pager takes one page out of a stream of matches.
type pager struct {
	words       []string
	skip, space int
	more        bool
}

func newPager(search client.Search) *pager {
	return &pager{words: strings.Fields(plaintext.Fold(plaintext.Line(search.Query))), skip: search.Offset, space: cmp.Or(search.Limit, defaultPage)}
}

// takes reports whether an item with these texts belongs on the page.
func (p *pager) takes(texts ...string) bool {
	text := plaintext.Fold(strings.Join(texts, " "))
	if slices.ContainsFunc(p.words, func(word string) bool { return !strings.Contains(text, word) }) {
		return false
	}
	if p.skip--; p.skip >= 0 {
		return false
	}
	p.space--
	p.more = p.space < 0
	return !p.more
}

// versionOf stands for some values. It is made only of what the session may
// read, so that it gives away nothing else.
func versionOf[T any](values T) int64 {
	sum := sha256.Sum256(fmt.Appendf(nil, "%#v", values))
	const safeInJSON = 1<<53 - 1
	return max(1, int64(binary.BigEndian.Uint64(sum[:])&safeInJSON))
}

var errOvertaken = fault.New(client.CodeVersionConflict, "Someone else has changed this since you read it, so nothing was saved. Read it again first.")
