package idle_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/tui/internal/idle"
)

var (
	begun = time.Date(2030, time.March, 4, 9, 0, 0, 0, time.UTC)
	fresh = client.Session{SecondsLeft: 100, IdleTimeoutSeconds: 100, LifetimeSecondsLeft: 9999}
)

func at(seconds float64) time.Time { return begun.Add(time.Duration(seconds * float64(time.Second))) }

func due(t *testing.T, w *idle.Watch, now time.Time, activity bool) idle.Request {
	t.Helper()
	request, isDue := w.Due(now)
	require.True(t, isDue)
	require.Equal(t, activity, request.Activity)
	return request
}

func TestTheLastKeyOfABurstIsReported(t *testing.T) {
	w := idle.New(fresh, begun)
	w.NoteKey(at(1))
	w.Answer(due(t, w, at(1), true), fresh, at(1))
	w.NoteKey(at(2))
	_, isDue := w.Due(at(2))
	require.False(t, isDue)
	due(t, w, at(6), true)
}

func TestAKeyJustInTimeIsWaitedForButNotForEver(t *testing.T) {
	w := idle.New(fresh, begun)
	w.NoteKey(at(99.9))
	due(t, w, at(99.9), true)
	require.False(t, w.TimeIsUp(at(99.9)))
	require.Equal(t, at(100), w.Wake(at(99.9)))
	require.True(t, w.TimeIsUp(at(100)))
	require.False(t, w.Over(at(101)))
	require.True(t, w.Over(at(102)))
}

func TestAnOvertakenPollIsIgnored(t *testing.T) {
	w := idle.New(fresh, begun)
	poll := due(t, w, at(90), false)
	w.NoteKey(at(91))
	require.True(t, w.Answer(due(t, w, at(91), true), fresh, at(92)))
	require.False(t, w.Answer(poll, client.Session{SecondsLeft: 10}, at(93)))
	require.Equal(t, 98*time.Second, w.Left(at(93)))
}

func TestAKeyFromLongAgoIsNotReported(t *testing.T) {
	w := idle.New(fresh, begun)
	w.NoteKey(at(1))
	w.Fail(due(t, w, at(1), true))
	w.Fail(due(t, w, at(6), true))
	due(t, w, at(60), false)
}

func TestTheWatchNeverSpins(t *testing.T) {
	w, wakes := idle.New(fresh, begun), 0
	for now := begun; !w.Over(now); wakes++ {
		if request, isDue := w.Due(now); isDue {
			w.Fail(request)
		}
		require.True(t, w.Wake(now).After(now))
		now = w.Wake(now)
	}
	require.Equal(t, 20+60, wakes, "once for each poll, then for each second that the countdown shows")
}
