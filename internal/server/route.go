package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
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

// replied wraps a service's result as a route's.
func replied[T any](value T, err error) (*body[T], error) {
	return &body[T]{Body: value}, err
}

func operation(id, method, path, summary string) huma.Operation {
	return huma.Operation{OperationID: id, Method: method, Path: path, Summary: summary, MaxBodyBytes: maxBodyBytes}
}

// guardedRoute adds a route whose caller is admitted before the input is read. The
// context only carries what admit found across huma, to the handler.
func guardedRoute[Who, In, Out any](s *Server, op huma.Operation, admit func(*http.Request) (Who, error), handle func(context.Context, Who, *In) (*Out, error)) {
	op.Middlewares = append(op.Middlewares, func(ctx huma.Context, next func(huma.Context)) {
		request, w := humago.Unwrap(ctx)
		if who, err := admit(request); err != nil {
			writeProblem(w, s.problemFor(ctx.Context(), err))
		} else {
			next(huma.WithValue(ctx, callerKey{}, who))
		}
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
func publicRoute[In, Out any](s *Server, op huma.Operation, handle func(ctx context.Context, origin string, input *In) (*Out, error)) {
	guardedRoute(s, op, func(r *http.Request) (string, error) { return s.origin(r), nil }, handle)
}

func withToken(op huma.Operation) huma.Operation {
	op.Security = []map[string][]string{{sessionScheme: {}}}
	return op
}

// admitted is a request whose session has been checked.
type admitted struct {
	session.Session
	// subject names the request in the audit trail.
	subject string
}

// sessionRoute adds a route that needs a live session. Every refusal for want of
// a right is audited here.
func sessionRoute[In, Out any](s *Server, op huma.Operation, handle func(context.Context, session.Session, *In) (*Out, error)) {
	guardedRoute(s, withToken(op), s.admit, func(ctx context.Context, caller admitted, input *In) (*Out, error) {
		output, err := handle(ctx, caller.Session, input)
		return output, s.noteDenial(ctx, caller, err)
	})
}

func (s *Server) admit(r *http.Request) (admitted, error) {
	live, err := s.sessions.Authenticate(r.Context(), session.Caller{Token: bearerToken(r), Origin: s.origin(r)})
	caller := admitted{live, fmt.Sprintf("%s %.200s", r.Method, r.URL.EscapedPath())}
	if err == nil && live.ForProgram && !openToPrograms(r) {
		err = s.noteDenial(r.Context(), caller, errProgramToken)
	}
	return caller, err
}

// readRoute adds a route that reads, and so is not activity.
func readRoute[In, Out any](s *Server, op huma.Operation, read func(*store.Tx, session.Session, *In) (Out, error)) {
	sessionRoute(s, op, func(ctx context.Context, live session.Session, in *In) (*body[Out], error) {
		return replied(store.Result(ctx, s.options.DB.Read, func(tx *store.Tx) (Out, error) { return read(tx, live, in) }))
	})
}

// scanRoute is readRoute for a read whose cost grows with the site.
func scanRoute[In, Out any](s *Server, op huma.Operation, read func(*store.Tx, session.Session, *In) (Out, error)) {
	sessionRoute(s, op, func(ctx context.Context, live session.Session, in *In) (*body[Out], error) {
		return replied(store.Result(ctx, s.options.DB.Scan, func(tx *store.Tx) (Out, error) { return read(tx, live, in) }))
	})
}

// writeRoute adds a route for something that a person does.
func writeRoute[In, Out any](s *Server, op huma.Operation, write func(*store.Tx, session.Session, *In) (*Out, error)) {
	sessionRoute(s, op, func(ctx context.Context, live session.Session, in *In) (*Out, error) {
		return session.Do(ctx, s.sessions, live, func(tx *store.Tx, live session.Session) (*Out, error) { return write(tx, live, in) })
	})
}

// noteDenial passes err on, after auditing it if it is a want of a right.
func (s *Server) noteDenial(ctx context.Context, caller admitted, err error) error {
	if refusal, refused := fault.As(err); refused && (refusal.Code == client.CodeForbidden || refusal.Code == client.CodeLastAdministrator) {
		return cmp.Or(s.sessions.NoteDenial(ctx, caller.Session, caller.subject, refusal), err)
	}
	return err
}

var errProgramToken = fault.New(client.CodeForbidden, "A program's token can only read the session, and ask whether a method is allowed.")

// openToPrograms names all that a program's token is good for.
func openToPrograms(r *http.Request) bool {
	return r.Method == http.MethodGet && (r.URL.Path == "/v1/session" || r.URL.Path == "/v1/session/can")
}

func bearerToken(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// origin says where a request is from. X-Forwarded-For is read from its end, and
// only as far as trusted proxies wrote it: the rest is the caller's own claim.
func (s *Server) origin(r *http.Request) string {
	peer, _, err := net.SplitHostPort(r.RemoteAddr)
	if err != nil {
		return r.RemoteAddr
	}
	origin, hop := peer, addressIn(peer)
	for _, entry := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
		if !slices.ContainsFunc(s.options.TrustedProxies, func(proxies netip.Prefix) bool { return proxies.Contains(hop) }) {
			break
		}
		if hop = addressIn(strings.TrimSpace(entry)); hop.IsValid() {
			origin = hop.String() + " via " + peer
		}
	}
	return origin
}

// addressIn allows a port, which some proxies add.
func addressIn(text string) netip.Addr {
	address, err := netip.ParseAddr(text)
	if err != nil {
		withPort, _ := netip.ParseAddrPort(text) // What is neither is no valid address.
		address = withPort.Addr()
	}
	return address.WithZone("").Unmap()
}
