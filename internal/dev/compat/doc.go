// Package compat holds the tests that keep earlier releases' promises: the
// exported Go API, the routes, the commands and flags, and the config keys.
//
// Each folder in testdata is the baseline of one release, and today's code is
// checked against them all. A baseline is never edited. To add one:
//
//	go test ./internal/dev/compat -record v1.2.0
//
// The Go API is kept as declarations without bodies, and compared by apidiff. The
// rest is kept as sorted lines of two kinds:
//
//	subject: offer      must stay true; new ones may be added
//	subject! condition  may be lifted; none may be added to a subject that the release had
package compat
