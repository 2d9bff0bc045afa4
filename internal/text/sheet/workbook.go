package sheet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/labgate/labgate/internal/text/xlsx"
)

// ErrWhichSheet means that File.Sheet must name one of the workbook's sheets.
var ErrWhichSheet = errors.New("name the sheet to import")

func openWorkbook(ctx context.Context, file File, score Score) (*Table, error) {
	book, err := xlsx.Open(ctx, file.Content)
	if err != nil {
		return nil, err
	}
	if file.Sheet == "" {
		return onlyTable(ctx, book.Sheets, score)
	}
	named := slices.IndexFunc(book.Sheets, func(s xlsx.Sheet) bool {
		return strings.EqualFold(strings.TrimSpace(s.Name), strings.TrimSpace(file.Sheet))
	})
	if named < 0 {
		return nil, fmt.Errorf("the workbook has no sheet %.40q, only %s; %w",
			file.Sheet, namesOf(book.Sheets), ErrWhichSheet)
	}
	return onlyTable(ctx, book.Sheets[named:named+1], score)
}

// onlyTable finds the one sheet that has a header. It never chooses between two.
func onlyTable(ctx context.Context, sheets []xlsx.Sheet, score Score) (*Table, error) {
	best := &Table{}
	var chosen string
	var filled, headed []xlsx.Sheet
	search := headerSearch{score: score}
	for _, s := range sheets {
		table, isFilled, err := search.tableOf(ctx, s)
		if err != nil {
			return nil, err
		}
		if isFilled {
			filled = append(filled, s)
		}
		if table.score >= Sure {
			headed = append(headed, s)
		}
		if table.score > best.score {
			best = table
			chosen = s.Name
		}
	}
	if len(headed) > 1 {
		return nil, fmt.Errorf("the sheets %s each have a header; %w", namesOf(headed), ErrWhichSheet)
	}
	if best.score == 0 {
		return nil, ErrNoHeader
	}
	others := slices.DeleteFunc(filled, func(s xlsx.Sheet) bool { return s.Name == chosen })
	if len(others) > 0 {
		best.Note = fmt.Sprintf("The sheet %.40q was read, and not %s.", chosen, namesOf(others))
	}
	return best, nil
}

func namesOf(sheets []xlsx.Sheet) string {
	names := make([]string, len(sheets))
	for i, s := range sheets {
		names[i] = fmt.Sprintf("%.40q", s.Name)
	}
	return strings.Join(names, ", ")
}

// maxSearchedBytes bounds the text above and in the headers of all sheets, which may share one huge string.
const maxSearchedBytes = 8 << 20

// headerSearch looks for headers in one workbook.
type headerSearch struct {
	score         Score
	searchedBytes int
}

func (h *headerSearch) tableOf(ctx context.Context, s xlsx.Sheet) (best *Table, isFilled bool, err error) {
	best = &Table{}
	searched := 0
	var refusal error
	err = s.Top(ctx, func(row xlsx.Row) bool {
		headings := make([]string, row.Cells[len(row.Cells)-1].Column+1)
		for _, cell := range row.Cells {
			h.searchedBytes += len(cell.Text)
			headings[cell.Column] = OneLine(strings.TrimSpace(cell.Text))
		}
		if h.searchedBytes > maxSearchedBytes {
			refusal = fmt.Errorf("the first rows of the sheets hold more than %d MB of text; "+
				"save the list as a workbook of its own", maxSearchedBytes>>20)
		} else if points := h.score(headings); points > best.score {
			refusal = best.requireNoRowsBefore(row.Number)
			best = &Table{Headings: headings, Line: row.Number, score: points}
		}
		searched++
		return searched < maxPreamble && refusal == nil
	})
	if refusal != nil {
		return nil, false, refusal
	}
	underHeader := func(all rowSource) rowSource {
		return func(ctx context.Context, take func(xlsx.Row) bool) error {
			return all(ctx, func(row xlsx.Row) bool { return row.Number <= best.Line || take(row) })
		}
	}
	best.rows = underHeader(s.Each)
	best.top = underHeader(s.Top)
	return best, searched > 0, err
}
