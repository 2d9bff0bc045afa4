package tui

import (
	"slices"
	"time"

	"github.com/labgate/labgate/tui/internal/parts/screen"
)

const (
	maxParked  = 20
	parkedLife = 24 * time.Hour
)

// parked is where people were when their sessions timed out. It lives in this
// terminal's memory alone, and nothing on screen tells that it is there.
type parked struct{ places []place }

type place struct {
	user, laboratory string
	since            time.Time
	bookmarks        []func(*screen.Env)
}

func (p *parked) keep(env *screen.Env) {
	kept := place{user: env.Session.User.Code, laboratory: env.Session.Laboratory.Code, since: env.Now()}
	for _, open := range env.Screens() {
		if resumable, ok := open.(screen.Resumable); ok {
			if bookmark := resumable.Bookmark(); bookmark != nil {
				kept.bookmarks = append(kept.bookmarks, bookmark)
			}
		}
	}
	if len(kept.bookmarks) > 0 {
		p.places = slices.Insert(p.places[:min(len(p.places), maxParked-1)], 0, kept)
	}
}

// drop forgets all that a user left, in every laboratory. Every end of a session
// but a timeout calls for that.
func (p *parked) drop(user string) {
	p.places = slices.DeleteFunc(p.places, func(left place) bool { return left.user == user })
}

func placeOf(env *screen.Env) func(place) bool {
	return func(p place) bool {
		return p.user == env.Session.User.Code && p.laboratory == env.Session.Laboratory.Code
	}
}

// restore opens again what this user left in this laboratory, if anything.
func (p *parked) restore(env *screen.Env) {
	p.places = slices.DeleteFunc(p.places, func(old place) bool { return env.Now().Round(0).Sub(old.since) > parkedLife })
	i := slices.IndexFunc(p.places, placeOf(env))
	if i < 0 {
		return
	}
	bookmarks := p.places[i].bookmarks
	for _, bookmark := range bookmarks {
		env.Queue(func() { bookmark(env) })
	}
	// Only now is it let go, so that an outage on the way loses nothing.
	env.Queue(func() {
		p.places = slices.DeleteFunc(p.places, placeOf(env))
		switch notice := env.Notice().Text; {
		case len(env.Screens()) <= len(bookmarks):
			env.Notify(screen.Failure, "A screen that you left could not be opened again, and anything typed in it is lost. "+notice)
		case notice == "":
			env.Notify(screen.Info, "You are back where you were when your session timed out.")
		}
	})
}
