package network

import (
	"errors"
	"regexp"
	"strings"
)

var (
	postgresURL = regexp.MustCompile(`^postgres(ql)?://`)
	nearMiss    = regexp.MustCompile(`(?i)://|^postgres(ql)?(:|//)|(password|pwd)\s*=|:[^/\\]*@`)
)

// CheckDatabase refuses what is neither a postgres:// URL nor likely a path. Taken
// for a file's name, a mistyped URL would have its password printed.
func CheckDatabase(location string) error {
	if !postgresURL.MatchString(location) && nearMiss.MatchString(strings.TrimSpace(location)) {
		return errors.New("a database is the path of a SQLite file, " +
			"or a URL such as postgres://labgate@db.example/labgate; what was given is neither")
	}
	return nil
}
