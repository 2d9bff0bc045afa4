package server

import (
	"context"
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/store"
)

const (
	sessionScheme = "session"
	maxBodyBytes  = 128 << 10
)

// Shapes of input and output that many routes share.
type (
	noInput     struct{}
	noContent   struct{}
	body[T any] struct{ Body T }
	callerKey   struct{}
)

// asBody wraps a service's result as a route's.
func asBody[T any](value T, err error) (*body[T], error) {
	return &body[T]{Body: value}, err
}

func operation(id, method, path, summary string) huma.Operation {
	return huma.Operation{OperationID: id, Method: method, Path: path, Summary: summary, MaxBodyBytes: maxBodyBytes}
}

// guardedRoute adds a route whose caller is checked before the input is read. The
// context only carries what check found across huma, to the handler.
func guardedRoute[Who, In, Out any](
	s *Server,
	op huma.Operation,
	check func(*http.Request) (Who, error),
	handle func(context.Context, Who, *In) (*Out, error),
) {
	op.Middlewares = append(op.Middlewares, func(ctx huma.Context, next func(huma.Context)) {
		request, w := humago.Unwrap(ctx)
		who, err := check(request)
		if err != nil {
			writeProblem(w, s.problemFor(ctx.Context(), err))
			return
		}
		next(huma.WithValue(ctx, callerKey{}, who))
	})
	huma.Register(s.api, op, func(ctx context.Context, input *In) (*Out, error) {
		who, found := ctx.Value(callerKey{}).(Who)
		if !found {
			return nil, s.problemFor(ctx, errors.New("the caller was lost on the way to "+op.OperationID))
		}
		output, err := handle(ctx, who, input)
		if err != nil {
			return nil, s.problemFor(ctx, err)
		}
		return output, nil
	})
}

// publicRoute adds a route that needs no session.
func publicRoute[In, Out any](
	s *Server,
	op huma.Operation,
	handle func(ctx context.Context, origin string, input *In) (*Out, error),
) {
	guardedRoute(s, op, func(r *http.Request) (string, error) { return s.origin(r), nil }, handle)
}

func withToken(op huma.Operation) huma.Operation {
	op.Security = []map[string][]string{{sessionScheme: {}}}
	return op
}

// sessionRoute adds a route that needs a live session. Every refusal for want of
// a right is audited here.
func sessionRoute[In, Out any](
	s *Server,
	op huma.Operation,
	handle func(context.Context, session.Live, *In) (*Out, error),
) {
	audited := func(ctx context.Context, caller authenticated, input *In) (*Out, error) {
		output, err := handle(ctx, caller.Live, input)
		return output, s.auditDenial(ctx, caller, err)
	}
	guardedRoute(s, withToken(op), s.authenticate, audited)
}

// withInput gives a handler's work for one request.
func withInput[In, Out any](handle func(*store.Tx, session.Session, *In) (Out, error), in *In) session.Work[Out] {
	return func(tx *store.Tx, live session.Session) (Out, error) { return handle(tx, live, in) }
}

// readRoute adds a route that reads, and so is not activity.
func readRoute[In, Out any](s *Server, op huma.Operation, read func(*store.Tx, session.Session, *In) (Out, error)) {
	sessionRoute(s, op, func(ctx context.Context, live session.Live, in *In) (*body[Out], error) {
		return asBody(session.Read(ctx, s.sessions, live, withInput(read, in)))
	})
}

// scanRoute is readRoute for a read whose cost grows with the site.
func scanRoute[In, Out any](s *Server, op huma.Operation, read func(*store.Tx, session.Session, *In) (Out, error)) {
	sessionRoute(s, op, func(ctx context.Context, live session.Live, in *In) (*body[Out], error) {
		return asBody(session.Scan(ctx, s.sessions, live, withInput(read, in)))
	})
}

// writeRoute adds a route for something that a person does.
func writeRoute[In, Out any](s *Server, op huma.Operation, write func(*store.Tx, session.Session, *In) (*Out, error)) {
	sessionRoute(s, op, func(ctx context.Context, live session.Live, in *In) (*Out, error) {
		return session.Do(ctx, s.sessions, session.Alone, live, withInput(write, in))
	})
}
