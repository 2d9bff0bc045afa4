// Package lockout counts wrong passwords, and locks a user code or bars an
// address after too many. An unknown code is treated as a known one is.
package lockout

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
)

const (
	// A run of failures is forgotten this long after its last.
	forgetAfter = 24 * time.Hour
	// An address's failures are counted over this long from the first.
	addressWindow = 5 * time.Minute
	// maxAudited bounds the entries for attempts on one lock, so that they cannot fill the disk.
	maxAudited = 100
)

// The kinds of counter.
const (
	user    = "user"
	unknown = "unknown"
	address = "address"
)

type counter struct {
	Kind        string `db:"kind"`
	Name        string `db:"name"`
	Failures    int    `db:"failures"`
	LockedUntil int64  `db:"locked_until"`
	ForgetAt    int64  `db:"forget_at"`
}

// query gives the query that fills the counter, unless it has been forgotten.
func (c *counter) query(now time.Time) store.Select {
	return store.ForEach(func(stored counter) { *c = stored },
		`SELECT * FROM failures WHERE kind = $1 AND name = $2 AND forget_at > $3`, c.Kind, c.Name, now.UnixMilli())
}

func (c counter) save(tx *store.Tx) error {
	return tx.Exec(`INSERT INTO failures (kind, name, failures, locked_until, forget_at) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (kind, name) DO UPDATE SET failures = $3, locked_until = $4, forget_at = $5`,
		c.Kind, c.Name, c.Failures, c.LockedUntil, c.ForgetAt)
}

// Attempt is how a code and an address stand.
type Attempt struct {
	Key           Key
	tx            *store.Tx
	by            audit.Actor
	code, address counter
}

// Key names a typed code's counter, and holds nothing of an unknown code.
type Key string

// KeyOf gives the Key of a typed code. known is the user that it stands for, or "".
func KeyOf(tx *store.Tx, known, typed string) (Key, error) {
	if known != "" {
		return Key(user + " " + known), nil
	}
	secret, err := tx.Setting(keySetting)
	return Key(unknown + " " + keyedHash(secret, site.Code(typed))), err
}

// Find looks up an attempt. by.User is empty if the code is unknown.
func Find(tx *store.Tx, by audit.Actor, key Key) (Attempt, error) {
	kind, name, _ := strings.Cut(string(key), " ")
	a := Attempt{Key: key, tx: tx, by: by}
	a.code = counter{Kind: kind, Name: name}
	a.address = counter{Kind: address, Name: Network(by.Origin)}
	err := tx.Select(a.code.query(tx.Now()), a.address.query(tx.Now()))
	return a, err
}

const keySetting = "lockout_key"

// MakeKey gives the site its key for unknown codes, if it has none.
func MakeKey(tx *store.Tx) error {
	if key, err := tx.Setting(keySetting); err != nil || key != "" {
		return err
	}
	return tx.SetSetting(keySetting, rand.Text())
}

// keyedHash is kept to 24 bits. An unknown code is often a password, and so few
// bits cannot confirm a guess at it, even for someone who has the key.
func keyedHash(key, code string) string {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(code))
	return hex.EncodeToString(mac.Sum(nil)[:3])
}

// Network gives an origin as it is limited. One IPv6 host has a whole /64.
func Network(origin string) string {
	host, _, _ := strings.Cut(origin, " ")
	ip, err := netip.ParseAddr(host)
	switch {
	case err != nil:
		return origin
	case ip.Unmap().Is4():
		return ip.Unmap().String()
	default:
		return netip.PrefixFrom(ip.WithZone(""), 64).Masked().String()
	}
}

func (a Attempt) refusal(c counter, code client.Code, format string) *fault.Error {
	wait := store.Time(c.LockedUntil).Sub(a.tx.Now())
	minutes := (wait + time.Minute - 1) / time.Minute
	return &fault.Error{Code: code, Message: fmt.Sprintf(format, minutes), Wait: wait, Reason: "locked out"}
}

// Barred refuses an address that has failed too often. That was audited when it began.
func (a Attempt) Barred() error {
	if a.address.LockedUntil == 0 {
		return nil
	}
	return a.refusal(a.address, client.CodeTooManyAttempts,
		"Too many logins have failed from this address. Try again in %d min.")
}

// Locked reports whether the code is locked.
func (a Attempt) Locked() bool { return a.code.LockedUntil != 0 }

// Refuse turns down an attempt on a locked code, and commits. It neither
// prolongs the lock nor counts against the address.
func (a Attempt) Refuse() error {
	refusal := a.refusal(a.code, client.CodeLockedOut,
		"This user code is locked after too many wrong passwords. Try again in %d min, "+
			"or ask your Labgate administrator to lift the lock.")
	a.code.Failures++
	if err := a.code.save(a.tx); err != nil {
		return err
	}
	if err := a.noteForUser(); err != nil {
		return err
	}
	if a.code.Failures > maxAudited {
		return store.CommitThen(refusal)
	}
	return audit.Refuse(a.tx, audit.Entry{Event: audit.LoginFailed, Actor: a.by, Reason: refusal.Reason}, refusal)
}

// Fail counts a wrong password against the code and the address, and locks either at its limit.
// It needs Find to have been given a write transaction.
func (a Attempt) Fail() error {
	preferences, err := site.InstancePreferences(a.tx)
	if err != nil {
		return err
	}
	if err := a.countAgainstCode(preferences); err != nil {
		return err
	}
	if err := a.countAgainstAddress(preferences); err != nil {
		return err
	}
	return a.noteForUser()
}

func (a Attempt) countAgainstCode(preferences site.Preferences) error {
	now := a.tx.Now()
	a.code.Failures++
	a.code.ForgetAt = now.Add(forgetAfter).UnixMilli()
	if a.code.Failures >= preferences.Count(site.LockoutFailures) {
		until := now.Add(preferences.Duration(site.LockoutTime))
		reason := fmt.Sprintf("%d wrong passwords in a row; locked until %s",
			a.code.Failures, until.Format(time.RFC3339))
		a.code.Failures = 0
		a.code.LockedUntil = until.UnixMilli()
		a.code.ForgetAt = until.UnixMilli()
		if err := audit.Append(a.tx, audit.Entry{Event: audit.LockedOut, Actor: a.by, Reason: reason}); err != nil {
			return err
		}
	}
	return a.code.save(a.tx)
}

func (a Attempt) countAgainstAddress(preferences site.Preferences) error {
	a.address.Failures++
	if a.address.ForgetAt == 0 {
		a.address.ForgetAt = a.tx.Now().Add(addressWindow).UnixMilli()
	}
	if a.address.Failures >= preferences.Count(site.AddressFailures) {
		a.address.LockedUntil = a.address.ForgetAt
		until := store.Time(a.address.LockedUntil).Format(time.RFC3339)
		err := audit.Append(a.tx, audit.Entry{
			Event:   audit.LockedOut,
			Actor:   audit.Actor{Origin: a.by.Origin},
			Subject: "ADDRESS " + a.address.Name,
			Reason:  fmt.Sprintf("%d wrong passwords; barred until %s", a.address.Failures, until),
		})
		if err != nil {
			return err
		}
	}
	return a.address.save(a.tx)
}

// Succeed ends the run of failures.
func (a Attempt) Succeed() error {
	if a.code.Failures == 0 {
		return nil
	}
	return a.tx.Exec(`DELETE FROM failures WHERE kind = $1 AND name = $2`, a.code.Kind, a.code.Name)
}

func (a Attempt) noteForUser() error {
	return a.tx.Exec(`INSERT INTO failures_since_login (user_code, failures)
		SELECT code, 1 FROM users WHERE code = $1
		ON CONFLICT (user_code) DO UPDATE SET failures = failures_since_login.failures + 1`, a.by.User)
}

// FailuresSinceLogin gives how often a user's password was refused since NoteLogin.
func FailuresSinceLogin(tx *store.Tx, code string) (int, error) {
	failures, _, err := store.One[int](tx, `SELECT failures FROM failures_since_login WHERE user_code = $1`, code)
	return failures, err
}

// NoteLogin starts the count of FailuresSinceLogin again.
func NoteLogin(tx *store.Tx, code string) error {
	return tx.ExecShared(`DELETE FROM failures_since_login WHERE user_code = $1`, code)
}

// Users lists the users who are locked out, or only the one with a code.
func Users(tx *store.Tx, code string) (locked []client.Lockout, err error) {
	const most = 1000
	counters, err := store.All[counter](tx, `SELECT * FROM failures
		WHERE kind = $1 AND locked_until > $2 AND $3 IN (name, '') ORDER BY name LIMIT $4`,
		user, tx.Now().UnixMilli(), code, most)
	for _, c := range counters {
		locked = append(locked, client.Lockout{User: c.Name, Until: store.Time(c.LockedUntil)})
	}
	return locked, err
}

// UserIsLocked gives the condition, in a query of users, that one is locked out.
func UserIsLocked(q *store.Query, now time.Time) string {
	locked := `kind = ` + q.Arg(user) + ` AND locked_until > ` + q.Arg(now.UnixMilli())
	return `code IN (SELECT name FROM failures WHERE ` + locked + `)`
}

// Lift unlocks a user's code, and reports whether it was locked. It checks no right, and
// needs a write transaction.
func Lift(tx *store.Tx, by audit.Actor, code string) (bool, error) {
	until, _, err := store.One[int64](tx,
		`DELETE FROM failures WHERE kind = $1 AND name = $2 RETURNING locked_until`, user, code)
	if err != nil || until <= tx.Now().UnixMilli() {
		return false, err
	}
	return true, audit.Append(tx, audit.Entry{Event: audit.Unlocked, Actor: by, Subject: "USER " + code})
}

// Sweep clears the counters that no longer count.
func Sweep(tx *store.Tx) error {
	return tx.Exec(`DELETE FROM failures WHERE forget_at <= $1`, tx.Now().UnixMilli())
}
