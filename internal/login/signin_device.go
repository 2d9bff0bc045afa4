package login

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/login/identity"
	"github.com/labgate/labgate/internal/store"
)

// The server that polls Entra for a device code says this often that it lives,
// and is taken for dead after this long.
const heartbeatEvery, orphanedAfter = 5 * time.Second, 30 * time.Second

var errInterrupted = fault.New(client.CodeSignInInterrupted,
	"The server that began this sign-in has stopped. Start again.")

// devices is the device codes that this process is polling for, by handle. MSAL
// cannot hand one over to another.
type devices struct {
	mu      sync.Mutex
	polling map[string]context.CancelFunc
	running sync.WaitGroup
}

func (d *devices) start(ctx context.Context, handle string, work func(context.Context)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.polling == nil {
		d.polling = map[string]context.CancelFunc{}
	}
	ctx, d.polling[handle] = context.WithCancel(context.WithoutCancel(ctx))
	d.running.Go(func() {
		defer d.stop(handle)
		work(ctx)
	})
}

func (d *devices) stop(handle string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if cancel, found := d.polling[handle]; found {
		cancel()
		delete(d.polling, handle)
	}
}

func (d *devices) has(handle string) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.polling[handle] != nil
}

func (d *devices) close() {
	d.mu.Lock()
	for _, cancel := range d.polling {
		cancel()
	}
	d.mu.Unlock()
	d.running.Wait()
}

func (s *Service) orphaned(tx *store.Tx, row signIn) bool {
	if row.Flow != client.FlowDevice || s.devices.has(row.Handle) {
		return false
	}
	return tx.Now().Sub(store.Time(row.HeartbeatAt)) > orphanedAfter
}

func (s *Service) startDevice(
	ctx context.Context,
	provider identity.Interactive,
	handle string,
	started *client.SignIn,
) error {
	device, err := provider.StartDevice(ctx)
	if err != nil {
		return s.storeOutcome(ctx, handle, identity.Proof{}, err)
	}
	started.Address = device.Address
	started.Code = device.Code
	started.Seconds = min(device.Life, signInLife).Seconds()
	s.devices.start(ctx, handle, func(ctx context.Context) {
		ctx, stop := context.WithCancel(ctx)
		var heartbeats sync.WaitGroup
		heartbeats.Go(func() {
			defer stop()
			s.sendHeartbeats(ctx, handle)
		})
		// If the outcome cannot be stored, the terminal finds the sign-in interrupted.
		proof, err := device.Wait(ctx)
		if ctx.Err() == nil {
			_ = s.storeOutcome(ctx, handle, proof, err)
		}
		stop()
		heartbeats.Wait()
	})
	return nil
}

// sendHeartbeats tells other servers that this one is still polling for a sign-in. It returns
// once the sign-in has been given up, on any server, or has run out.
func (s *Service) sendHeartbeats(ctx context.Context, handle string) {
	ticks := time.Tick(heartbeatEvery)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		err := s.db.Write(ctx, func(tx *store.Tx) error {
			if _, err := findSignIn(tx, "handle", handle); err != nil {
				return err
			}
			return tx.Exec(`UPDATE sign_ins SET tended_at = $1 WHERE handle = $2`, tx.Now().UnixMilli(), handle)
		})
		if errors.Is(err, identity.ErrSignInExpired) {
			return
		}
	}
}
