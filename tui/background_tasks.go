package tui

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/labgate/labgate/client"
)

// backgroundTimeout bounds a call that no one is waiting for.
const backgroundTimeout = 5 * time.Second

// backgroundTasks is work that must be finished even if the program quits meanwhile,
// as a command would not be.
type backgroundTasks struct {
	running sync.WaitGroup
	count   atomic.Int32

	mu sync.Mutex
	// failure is why the latest logout did not reach the server.
	failure error
}

// start runs work, and gives its outcome on the channel.
func (b *backgroundTasks) start(work func(context.Context) error) <-chan error {
	outcome := make(chan error, 1)
	b.count.Add(1)
	b.running.Go(func() {
		defer b.count.Add(-1)
		// Bubble Tea cannot catch a panic here, which would leave the terminal without echo.
		defer func() {
			if cause := recover(); cause != nil {
				outcome <- fmt.Errorf("panic: %v", cause)
			}
		}()
		ctx, cancel := context.WithTimeout(context.Background(), backgroundTimeout)
		defer cancel()
		outcome <- work(ctx)
	})
	return outcome
}

func (b *backgroundTasks) run(work func(context.Context)) {
	b.start(func(ctx context.Context) error {
		work(ctx)
		return nil
	})
}

// logOut ends a session, once pause has returned.
func (b *backgroundTasks) logOut(api *client.Client, pause func()) <-chan error {
	return b.start(func(ctx context.Context) error {
		pause()
		err := api.Logout(ctx)
		if err != nil && !client.IsLoggedOut(err) {
			err = fmt.Errorf("%s %w", logoutFailedNotice, err)
		} else {
			err = nil
		}
		b.mu.Lock()
		defer b.mu.Unlock()
		b.failure = err
		return err
	})
}

func (b *backgroundTasks) wait() error {
	b.running.Wait()
	return b.failure
}
