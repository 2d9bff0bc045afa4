package server

import (
	"context"
	"time"

	"github.com/labgate/labgate/internal/login"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/store"
)

// sweepEvery bounds how late the trail learns of a timeout that no one asked about.
const sweepEvery = 5 * time.Second

// SweepOnce ends overdue sessions, clears out what is no longer needed, and suspends dormant accounts.
func (s *Server) SweepOnce(ctx context.Context) error {
	err := s.options.DB.Write(ctx, func(tx *store.Tx) error {
		s.decisions.Sweep(tx.Now())
		if err := session.Sweep(tx); err != nil {
			return err
		}
		return login.Sweep(tx)
	})
	if err != nil {
		return err
	}
	return s.dormancy.Sweep(ctx)
}

// Sweep ends overdue sessions, now and then at intervals, until ctx is done.
func (s *Server) Sweep(ctx context.Context) {
	ticker := time.NewTicker(sweepEvery)
	defer ticker.Stop()
	for {
		if err := s.SweepOnce(ctx); err != nil && ctx.Err() == nil {
			s.options.Log.ErrorContext(ctx, "cannot end overdue sessions, or suspend dormant accounts", "error", err)
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}
