package site

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/text/tomlfile"
)

// rowReport words the mistakes in a UserList by their rows. Row zero is the list as a whole.
type rowReport struct {
	list *UserList
	// permissionRows gives the row of each permission of each user's entry; zero for one that was stored.
	permissionRows [][]int
	mistakes       []cell
	count          int
}

// add keeps the earliest mistakes.
func (r *rowReport) add(row int, message string) {
	r.count++
	if len(r.mistakes) == maxRowsReported && row >= r.mistakes[maxRowsReported-1].row {
		return
	}
	at, _ := slices.BinarySearchFunc(r.mistakes, row+1, func(m cell, row int) int { return cmp.Compare(m.row, row) })
	r.mistakes = slices.Insert(r.mistakes, at, cell{message, row})
	r.mistakes = r.mistakes[:min(len(r.mistakes), maxRowsReported)]
}

func (r *rowReport) Reject(at tomlfile.Place, entry, message string) {
	items := at.Items()
	keys := at.Keys()
	user := r.list.users[items[0]]
	var row int
	switch keys[len(keys)-1] {
	case "name":
		row = user.name.row
	case "upn":
		row = user.upn.row
	case "default_laboratory":
		row = user.defaultLaboratory.row
	}
	if len(items) > 1 {
		row = r.permissionRows[items[0]][items[1]]
	}
	r.add(cmp.Or(row, user.row), entry+": "+message)
}

func (r *rowReport) Refusal() error {
	if r.count == 0 {
		return nil
	}
	var lines []string
	for _, m := range r.mistakes {
		if m.row == 0 {
			lines = append(lines, m.value)
		} else {
			lines = append(lines, fmt.Sprintf("row %d: %s", m.row, m.value))
		}
	}
	if more := r.count - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return fault.New(client.CodeInvalidRequest, strings.Join(lines, "\n"))
}
