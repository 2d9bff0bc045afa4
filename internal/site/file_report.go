package site

import (
	"fmt"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/text/tomlfile"
)

// Report collects the mistakes in a File, and words them for its author.
type Report interface {
	// Reject notes a mistake at a place, in an entry such as "user OPER1".
	Reject(at tomlfile.Place, entry, message string)
	// Refusal is nil if there was no mistake.
	Refusal() error
}

type lineReport struct{ document *tomlfile.Document }

func (r lineReport) Reject(at tomlfile.Place, entry, message string) {
	r.document.Reject(at, entry+": "+message)
}

func (r lineReport) Refusal() error {
	if err := r.document.Err(); err != nil {
		return fault.New(client.CodeInvalidRequest, err.Error())
	}
	return nil
}

type fieldReport struct {
	lines  []string
	fields map[string]string
	// more counts the mistakes beyond those in lines.
	more int
}

func (r *fieldReport) Reject(at tomlfile.Place, entry, message string) {
	if len(r.lines) == maxRowsReported {
		r.more++
		return
	}
	keys := at.Keys()
	r.fields[keys[len(keys)-1]] = message
	r.lines = append(r.lines, entry+": "+message)
}

func (r *fieldReport) Refusal() error {
	if len(r.lines) == 0 {
		return nil
	}
	message := strings.Join(r.lines, "\n")
	if r.more > 0 {
		message += fmt.Sprintf("\nand %d more", r.more)
	}
	return &fault.Error{Code: client.CodeInvalidRequest, Message: message, Fields: r.fields}
}
