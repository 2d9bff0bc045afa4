package client

import (
	"context"
	"errors"
	"net/http/httptrace"
	"sync/atomic"
	"time"
)

// failoverAfter is how long a server has to connect, and to begin answering what can
// be repeated, while another is left to try.
const failoverAfter = 3 * time.Second

// attempt sends a request to one server.
type attempt func(ctx context.Context, server string) error

// withFailover tries the servers in turn, from the one that last worked. Unless it is
// repeatable, a request that may have arrived is never sent twice, but the next goes elsewhere.
func (c *Client) withFailover(ctx context.Context, repeatable bool, try attempt) error {
	first := c.current.Load()
	count := int64(len(c.servers))
	var err error
	for turn := range count {
		at := (first + turn) % count
		sent := true
		if turn == count-1 {
			err = try(ctx, c.servers[at])
		} else {
			sent, err = tryWithDeadline(ctx, c.servers[at], repeatable, try)
		}
		if err == nil {
			return nil
		}
		problem, answered := errors.AsType[*Problem](err)
		refused := answered && problem.Code != CodeUnavailable
		if refused || errors.Is(ctx.Err(), context.Canceled) {
			return err
		}
		c.current.CompareAndSwap(at, (at+1)%count)
		nothingWasDone := !sent || (answered && problem.RetryAfter > 0)
		safeToResend := repeatable || nothingWasDone
		if !safeToResend || ctx.Err() != nil {
			return err
		}
	}
	return err
}

// tryWithDeadline gives up on a server that is slow to show itself. sent is false only
// if the request cannot have reached it.
func tryWithDeadline(ctx context.Context, server string, repeatable bool, try attempt) (sent bool, err error) {
	ctx, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	timer := time.AfterFunc(failoverAfter, func() { giveUp(context.DeadlineExceeded) })
	defer timer.Stop()
	// A transport that reports neither is taken to have sent it.
	var sought, connected atomic.Bool
	trace := &httptrace.ClientTrace{
		GetConn: func(string) { sought.Store(true) },
		GotConn: func(httptrace.GotConnInfo) {
			connected.Store(true)
			if !repeatable {
				timer.Stop()
			}
		},
		GotFirstResponseByte: func() { timer.Stop() },
	}
	err = try(httptrace.WithClientTrace(ctx, trace), server)
	return connected.Load() || !sought.Load(), err
}
