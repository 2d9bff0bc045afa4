package session

import (
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/site"
)

// outlook is what the first and last days of a user and their permissions will do to a session. It
// is stored with the session, so that a day begins on every server with no job having run.
// Times are in milliseconds since 1970, and 0 for never.
type outlook struct {
	RolesChangeAt int64 `db:"roles_change_at"`
	// AccessEndsAt is when no live permission is left in the laboratory, whatever follows.
	AccessEndsAt int64 `db:"access_ends_at"`
}

func outlookOf(calendar site.Calendar, member site.Member, laboratory string) (o outlook) {
	today := rolesKeyOf(member, laboratory)
	for _, day := range member.ChangeDays() {
		begins := calendar.Start(day).UnixMilli()
		if o.RolesChangeAt == 0 && rolesKeyOf(member.On(day), laboratory) != today {
			o.RolesChangeAt = begins
		}
		if len(member.On(day).LiveRoles(laboratory)) == 0 {
			o.AccessEndsAt = begins
			break
		}
	}
	return o
}

// rolesKeyOf is the same for members whose logins to a laboratory give the same rights.
func rolesKeyOf(member site.Member, laboratory string) string {
	holder := member.Holder()
	return site.RolesKey(holder.LiveRoles(laboratory)) + "/" + site.RolesKey(holder.LiveRoles(access.Wildcard))
}

// hasCome reports whether a time that may be never has come.
func hasCome(at int64, now time.Time) bool { return at != 0 && now.UnixMilli() >= at }

// RequireCurrent refuses a user who is suspended, or outside their days. Only someone who has shown
// that they are the user may be told.
func RequireCurrent(member site.Member) error {
	switch {
	case member.Suspended:
		return errSuspended
	case member.Includes(member.Today):
		return nil
	case member.ValidFrom > member.Today:
		return fault.New(client.CodeUserSuspended, "Your account's first day is "+string(member.ValidFrom)+
			". If you need it sooner, ask your Labgate administrator.").Because(outsideDays)
	default:
		return fault.New(client.CodeUserSuspended, "Your account's last day was "+string(member.ValidUntil)+
			". If you still need it, ask your Labgate administrator.").Because(outsideDays)
	}
}

const outsideDays = "the user is outside their days"

var errSuspended = fault.New(client.CodeUserSuspended,
	"Your account is suspended. Ask your Labgate administrator to lift the suspension.").
	Because("the user is suspended")
