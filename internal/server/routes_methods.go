package server

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/admin"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/records"
	"github.com/labgate/labgate/internal/session"
	"github.com/labgate/labgate/internal/store"
)

// maxImports is how many files a server holds in memory at once.
const maxImports = 2

var errBusyImporting = &fault.Error{
	Code: client.CodeUnavailable, Wait: time.Second,
	Message: "The server is busy with other imports, so nothing was imported. Try again when they are done.",
}

// addMethodRoute adds the one route that takes a large body, which it reads only
// from a session that may import.
func (s *Server) addMethodRoute(path string) {
	op := operation("run-method", http.MethodPost, path,
		"Run SaveAs or a further method; the code is - for one that needs no record")
	// An import's file grows when it is written as JSON.
	op.MaxBodyBytes = 2 * client.MaxImportBytes
	op.BodyReadTimeout = readTimeout
	guardedRoute(s, withToken(op), s.admitMethod, func(ctx context.Context, call methodCall, in *methodInput) (*body[client.Outcome], error) {
		arguments := *cmp.Or(in.Body, &client.Arguments{})
		run := s.runMethod
		if call.imports {
			run = s.runImport
		}
		outcome, err := run(ctx, call.Session, in, arguments)
		return replied(outcome, s.noteDenial(ctx, call.admitted, err))
	})
}

// methodCall is a request to run a method, before its body is read.
type methodCall struct {
	admitted
	imports bool
}

// admitMethod checks the right to the method, and bounds the body by what the method takes.
func (s *Server) admitMethod(r *http.Request) (methodCall, error) {
	caller, err := s.admit(r)
	call := methodCall{admitted: caller}
	if err != nil {
		return call, err
	}
	method := r.PathValue("method")
	isSmall := r.ContentLength >= 0 && r.ContentLength <= maxBodyBytes
	if isSmall && !strings.HasPrefix(strings.ToLower(method), "import") {
		return call, nil
	}
	err = s.options.DB.Read(r.Context(), func(tx *store.Tx) error {
		d, err := openRepository(tx, caller.Session, r.PathValue("class"))
		if err != nil {
			return err
		}
		call.imports = d.IsImport(method)
		return d.Authorise(r.PathValue("code"), method)
	})
	if err != nil {
		return call, s.noteDenial(r.Context(), caller, err)
	}
	if !call.imports {
		r.Body = http.MaxBytesReader(nil, r.Body, maxBodyBytes)
		return call, nil
	}
	r.Body = &fileBody{ReadCloser: r.Body}
	return call, s.waitToImport(r.Context())
}

// waitToImport takes one of the places for an import, until the request has been answered.
func (s *Server) waitToImport(ctx context.Context) error {
	const patience = 20 * time.Second
	select {
	case s.importing <- struct{}{}:
		context.AfterFunc(ctx, func() { <-s.importing })
		return nil
	case <-time.After(patience):
		return errBusyImporting
	case <-ctx.Done():
		return ctx.Err()
	}
}

// fileBody lets JSON be large only by its strings. Many small members would take
// dozens of times their size in memory.
type fileBody struct {
	io.ReadCloser
	inString, escaped bool
	outsideStrings    int64
}

func (b *fileBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	for _, c := range p[:n] {
		switch {
		case !b.inString:
			b.outsideStrings++
			b.inString = c == '"'
		case b.escaped:
			b.escaped = false
		default:
			b.escaped = c == '\\'
			b.inString = c != '"'
		}
	}
	if b.outsideStrings > maxBodyBytes {
		return 0, &http.MaxBytesError{Limit: maxBodyBytes}
	}
	return n, err
}

func (s *Server) runMethod(ctx context.Context, live session.Session, in *methodInput, arguments client.Arguments) (client.Outcome, error) {
	return session.Do(ctx, s.sessions, live, func(tx *store.Tx, live session.Session) (client.Outcome, error) {
		d, err := openRepository(tx, live, in.Class)
		if err != nil {
			return client.Outcome{}, err
		}
		return d.Run(in.Code, in.Method, arguments)
	})
}

// runImport reads the file before it takes the writers' turn.
func (s *Server) runImport(ctx context.Context, live session.Session, in *methodInput, arguments client.Arguments) (none client.Outcome, err error) {
	if arguments.DryRun {
		return none, fault.New(client.CodeInvalidRequest, "An import has no dry run.")
	}
	if admin.HasClass(in.Class) {
		return s.importUsers(ctx, live, arguments.CSV)
	}
	class, err := store.Result(ctx, s.options.DB.Read, func(tx *store.Tx) (*records.Repository, error) {
		return records.Open(tx, live.Records(), in.Class)
	})
	if err != nil {
		return none, err
	}
	if err := class.AuthoriseImport(in.Method, arguments.Scope); err != nil {
		return none, err
	}
	file, err := class.ReadImport(ctx, arguments.CSV)
	if err != nil {
		return none, err
	}
	return session.Do(ctx, s.sessions, live, func(tx *store.Tx, live session.Session) (client.Outcome, error) {
		class, err := records.Open(tx, live.Records(), in.Class)
		if err != nil {
			return none, err
		}
		return class.Import(in.Method, arguments.Scope, file)
	})
}

func (s *Server) importUsers(ctx context.Context, live session.Session, text string) (none client.Outcome, err error) {
	list, err := admin.ReadUserList(ctx, text)
	if err != nil {
		return none, err
	}
	return session.Do(ctx, s.sessions, live, func(tx *store.Tx, live session.Session) (client.Outcome, error) {
		d, err := admin.Open(tx, live)
		if err != nil {
			return none, err
		}
		return d.ImportUsers(list)
	})
}
