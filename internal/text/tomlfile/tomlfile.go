// Package tomlfile decodes TOML strictly, and words each mistake for a person:
// the file, the line and the fix.
package tomlfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// maxShown bounds a report; the first mistakes are often the cause of the rest.
const maxShown = 20

// Document is a decoded file that collects the mistakes found in it.
type Document struct {
	name     string
	text     []byte
	lines    map[Place]int
	mistakes []mistake
}

type mistake struct {
	line    int
	message string
}

// Decode fills target from text, refusing unknown keys. Errors never quote a
// value, which could be a secret.
func Decode[T any](name string, text []byte, target *T) (*Document, error) {
	doc := &Document{name: name, text: text}
	err := toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().EnableUnmarshalerInterface().Decode(target)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		for _, key := range unknown.Errors {
			line, _ := key.Position()
			doc.mistakes = append(doc.mistakes, mistake{line, doc.unknownKey(reflect.TypeFor[T](), key.Key(), line)})
		}
	} else if malformed, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, column := malformed.Position()
		doc.mistakes = append(doc.mistakes, mistake{line, doc.malformed(malformed, line, column)})
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return doc, doc.Err()
}

// Reject notes a mistake at a place in the file. The message says what is
// wrong and how to mend it.
func (d *Document) Reject(at Place, message string) {
	d.mistakes = append(d.mistakes, mistake{d.lineOf(at), message})
}

// Err lists the mistakes noted so far, one a line, or is nil.
func (d *Document) Err() error {
	if len(d.mistakes) == 0 {
		return nil
	}
	slices.SortStableFunc(d.mistakes, func(a, b mistake) int { return cmp.Compare(a.line, b.line) })
	var report []string
	for _, m := range d.mistakes[:min(len(d.mistakes), maxShown)] {
		if m.line == 0 {
			report = append(report, fmt.Sprintf("%s: %s", d.name, m.message))
		} else {
			report = append(report, fmt.Sprintf("%s:%d: %s", d.name, m.line, m.message))
		}
	}
	if more := len(d.mistakes) - maxShown; more > 0 {
		report = append(report, fmt.Sprintf("%s: and %d more", d.name, more))
	}
	return errors.New(strings.Join(report, "\n"))
}

// unknownKey names the key, and the keys that its table does take.
func (d *Document) unknownKey(root reflect.Type, key toml.Key, line int) string {
	name := key[len(key)-1]
	known := keysBeside(root, d.placeOf(name, line))
	if len(known) == 0 {
		return fmt.Sprintf("unknown key %q; correct or remove it", name)
	}
	return fmt.Sprintf("unknown key %q; the keys here are %s", name, strings.Join(known, ", "))
}

// keysBeside follows a place down from root, and lists the keys of the table
// in which it stops being known.
func keysBeside(table reflect.Type, at Place) []string {
	for _, step := range at.Keys() {
		for table.Kind() == reflect.Pointer || table.Kind() == reflect.Slice {
			table = table.Elem()
		}
		if table.Kind() == reflect.Map {
			table = table.Elem()
			continue
		}
		if table.Kind() != reflect.Struct {
			return nil
		}
		var keys []string
		var inner reflect.Type
		for field := range table.Fields() {
			key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
			if key == "" || key == "-" {
				continue
			}
			keys = append(keys, key)
			if strings.EqualFold(key, step) {
				inner = field.Type
			}
		}
		if inner == nil {
			return keys
		}
		table = inner
	}
	return nil
}

var wrongType = regexp.MustCompile(
	`cannot (?:decode TOML|store an?) (.+?) (?:into|in an?) (?:struct field \S+ of type )?\*?(\S+)`)

var (
	curlyQuote = regexp.MustCompile(`[“”„‘’‚]`)
	// straightQuoted is text or a comment, in which a curly quote does no harm.
	straightQuoted = regexp.MustCompile(`"[^"]*"|'[^']*'|#.*`)
)

func (d *Document) malformed(err *toml.DecodeError, line, column int) string {
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	if match := wrongType.FindStringSubmatch(cause); match != nil {
		return fmt.Sprintf("column %d: %s", column, wrongTypeAdvice(match[1], match[2]))
	}
	lines := bytes.SplitN(d.text, []byte("\n"), line+1)
	fix := `write key = value, with text in "straight quotes"`
	text := lines[min(line, len(lines))-1]
	curly := curlyQuote.Find(straightQuoted.ReplaceAll(text, nil))
	switch {
	case strings.Contains(cause, "already"):
		fix = "keep only one"
	case curly != nil:
		cause = fmt.Sprintf("the line holds the curly quote %s, as text from a word processor does", curly)
		fix = `put text in "straight quotes"`
	case bytes.ContainsRune(text, '\u00a0'):
		fix = "the line holds a no-break space, as text from a web page does; retype its spaces"
	case bytes.ContainsRune(text, '\\'):
		fix = `put text that holds a backslash in 'single quotes'`
	}
	return fmt.Sprintf("column %d: %s; %s", column, cause, fix)
}

func wrongTypeAdvice(found, wanted string) string {
	switch {
	case wanted == "string" && strings.Contains(found, "table"):
		return `text is expected here, not a table; put a key that holds a dot in quotes, as in "UNIT.Update"`
	case wanted == "string":
		return fmt.Sprintf(`text is expected here, not a TOML %s; put it in "quotes"`, found)
	case wanted == "bool":
		return "write true or false here, without quotes"
	case strings.HasPrefix(wanted, "[]"):
		return fmt.Sprintf("a list is expected here, not a TOML %s; put the items in [square brackets]", found)
	default:
		return fmt.Sprintf("a table is expected here, not a TOML %s; write { key = value }", found)
	}
}
