package doctor

import (
	"cmp"
	"context"
	"errors"
	"os"
	"regexp"
	"runtime"
	"time"

	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

var holdsPassword = regexp.MustCompile(`://[^/]*:[^/]*@|password=`)

func (e *examination) database(ctx context.Context) {
	if e.config.Database == "" && e.config.Server != "" {
		return
	}
	location := cmp.Or(e.config.Database, config.DefaultDatabase())
	if store.EngineOf(location) == store.SQLite && !e.databaseFile(location) {
		return
	}
	if info, err := os.Stat(e.config.Path); err == nil && info.Mode().Perm()&0o004 != 0 && runtime.GOOS != "windows" && holdsPassword.MatchString(location) {
		e.note("config", Warning, "every account can read "+e.config.Path, "If the database's password is in it, run: chmod 600 "+e.config.Path)
	}
	db, err := store.Open(ctx, location, nil)
	if err != nil {
		e.note("database", Fault, err.Error(), "Do as that says. Otherwise check who may open the database, and restore a backup if it is damaged.")
		return
	}
	defer db.Close()
	e.issuer = db.Location()
	if err := db.Read(ctx, func(tx *store.Tx) error { return e.site(tx, db.Location()) }); errors.Is(err, store.ErrMoved) {
		e.note("database", Fault, err.Error(), "Change database in the config. Do not restore this one, or there will be two sites.")
	} else if err != nil {
		e.note("database", Fault, err.Error(), "Try again. Restore a backup only if the database is damaged.")
	}
}

func (e *examination) databaseFile(path string) (exists bool) {
	switch info, err := os.Stat(path); {
	case err != nil:
		e.note("database", Fault, err.Error(), "Start a site with `labgate init`, or name one with --database or --server.")
		return false
	case info.IsDir() || info.Size() == 0:
		e.note("database", Fault, path+" is a folder, or empty", "Name the site's file with --database, or start a site with `labgate init`.")
		return false
	case info.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows":
		e.note("database", Warning, "other accounts could open "+path+", and so control the site", "Unless you own the file, have its owner run: chmod 600 "+path)
	}
	return true
}

func (e *examination) site(tx *store.Tx, location string) error {
	kind := identity.Local
	if e.config.Entra != nil {
		kind = identity.Entra
	}
	hasUsers, err := site.HasUsers(tx)
	if err != nil {
		return err
	}
	switch err := identity.Require(tx, kind); {
	case err != nil:
		e.note("database", Fault, "the config and the site disagree on how passwords are checked", err.Error())
	case !hasUsers:
		e.note("database", Fault, location+" has no users", "Set it up with `labgate init` or `labgate site apply`.")
	default:
		e.pass("database", "%s, with %s passwords", location, kind)
	}
	if err := e.authTime(tx); err != nil {
		return err
	}
	if e.config.Database != "" && store.EngineOf(e.config.Database) == store.Postgres {
		e.clock("the database", tx.Now())
		return nil
	}
	last, err := audit.Find(tx, audit.Filter{NewestFirst: true, Limit: 1})
	if len(last) > 0 && time.Until(store.Time(last[0].At)) > maxSkew {
		e.clock("the latest audit entry, which is in the future,", store.Time(last[0].At))
	} else if err == nil {
		e.pass("clock", "it is not behind the audit trail")
	}
	return err
}

// authTime warns of browser sign-ins that cannot be shown to be fresh. Only a
// token tells which claims the registration asks for.
func (e *examination) authTime(tx *store.Tx) error {
	if e.config.Entra == nil || e.config.Entra.RequireAuthTime {
		return nil
	}
	lacking, err := identity.LacksAuthTime(tx)
	if lacking {
		e.note("entra", Warning, identity.MissingAuthTime, identity.MissingAuthTimeFix)
	}
	return err
}
