package roster

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/labgate/labgate/internal/text/dates"
	"github.com/labgate/labgate/internal/text/sheet"
)

// readSign adds what a cell says of whether someone has left. What it cannot read is a doubt or a mistake.
func (r *rowReader) readSign(row *Row, cell sheet.Cell) {
	f := &r.headings[cell.Column]
	if f.sign == "" {
		return
	}
	standing := standingUnder(f.sign, cell.Text)
	row.Standing = max(row.Standing, standing)
	switch {
	case standing != Unsaid, saysNothingApplies(f.sign, cell.Text):
	case f.sign == lastDay, f.sign == suspended && r.isDate(cell.Text):
		r.readLastDay(row, f, cell.Text)
	default:
		problem := fmt.Sprintf("has %.40q, which does not say whether the person has left", cell.Text)
		r.doubtColumn(cell.Column, doubt{line: row.Line, problem: problem, remedy: "write Active or Left"})
	}
}

func standingUnder(sign column, text string) Standing {
	answer, isAnswer := answers[wordKey(text)]
	switch {
	case sign == accountControl:
		return standingByFlags(text)
	case isAnswer && sign == active && answer, isAnswer && sign == suspended && !answer:
		return Current
	case isAnswer && sign == active, isAnswer && sign == suspended:
		return Left
	case sign == suspended && standingInWords(text) == Current:
		return Unsaid // "Permanent" or "Active" may well describe the suspension.
	default:
		return standingInWords(text)
	}
}

// standingByFlags reads Active Directory's userAccountControl.
func standingByFlags(text string) Standing {
	const accountDisabled = 2
	base := 10
	digits, isHex := strings.CutPrefix(strings.ToLower(text), "0x")
	if isHex {
		base = 16
	}
	flags, err := strconv.ParseUint(digits, base, 32)
	switch {
	case err != nil:
		return Unsaid
	case flags&accountDisabled != 0:
		return Left
	default:
		return Current
	}
}

func (r *rowReader) isDate(text string) bool {
	_, err := r.parseDate(text)
	return err == nil || dates.NeedsOrder(text)
}

// readLastDay keeps the earliest of a row's last days.
func (r *rowReader) readLastDay(row *Row, f *field, text string) {
	if ticks, err := strconv.ParseFloat(text, 64); err == nil && f.key == "accountexpires" {
		row.expireAt(text, ticks)
		return
	}
	day := r.date(row, lastDay, text)
	if day == "" {
		return
	}
	// A directory gives the moment from which an account is closed, so its last whole day is the one before.
	_, hasTime := dates.CutTime(text)
	if f.key == "accountexpirationdate" || strings.Contains(f.key, "delet") || (f.key == "accountexpires" && hasTime) {
		closed, _ := time.Parse(time.DateOnly, day) // It has just been parsed.
		day = closed.AddDate(0, 0, -1).Format(time.DateOnly)
	}
	if row.LeavingDay == "" || day < row.LeavingDay {
		row.LeavingDay = day
	}
}

// expireAt reads Active Directory's accountExpires, which counts tenths of a microsecond from the year 1601.
func (row *Row) expireAt(text string, ticks float64) {
	const (
		ticksInSecond  = 1e7
		secondsTo1970  = 11_644_473_600
		ticksTo1970    = secondsTo1970 * ticksInSecond
		ticksToForever = 2.6e18 // Close to the year 9999.
		// roundedLength is that of 1.33801E+17, which is out by up to 14 hours.
		roundedLength = 11
	)
	switch {
	case ticks >= ticksToForever:
	case ticks >= ticksTo1970 && len(text) > roundedLength:
		row.Expires = time.Unix(int64(math.Round(ticks/ticksInSecond))-secondsTo1970, 0)
	default:
		row.refuse(fmt.Errorf("accountExpires: %.40q is no moment, or a spreadsheet has rounded it; "+
			"import the export as it came, or write the last day as year-month-day", text))
	}
}

// requireStanding doubts a gap under a heading such as "Active", where it may well mean no.
func (r *rowReader) requireStanding(row Row) {
	if r.mustSay < 0 {
		return
	}
	person := strings.ToUpper(row.Code)
	if row.Standing != Unsaid {
		r.said[person] = true
	}
	if !r.said[person] {
		const problem = "is empty, so the person may have left"
		r.doubtColumn(r.mustSay, doubt{line: row.Line, problem: problem, remedy: "fill it in"})
	}
}

// watch doubts a column that is not imported, if a cell in it may bear on access.
func (r *rowReader) watch(row Row, cell sheet.Cell) {
	f := &r.headings[cell.Column]
	switch {
	case f.doubted:
	case f.watch == forAnything:
		const problem = "cannot be imported, and may bear on who has access"
		r.doubtColumn(cell.Column, doubt{line: row.Line, problem: problem}, r.mightBe(f, cell.Text)...)
	case f.watch == forLeavers && row.Standing != Left && mentionsLeaving(cell.Text) && !f.mayHoldSecrets():
		problem := fmt.Sprintf("has %.40q, so the person may have left", cell.Text)
		r.doubtColumn(cell.Column, doubt{line: row.Line, problem: problem, remedy: "remove the row"}, status)
	}
}

// mightBe suggests what a column that bears on access holds, by one of its cells.
func (r *rowReader) mightBe(f *field, text string) []column {
	_, isAnswer := answers[wordKey(text)]
	start := f.start()
	switch {
	case f.mayHoldSecrets():
		return nil
	case isAnswer:
		return []column{suspended, active}
	case r.isDate(text):
		return []column{lastDay, validUntil}
	case strings.Contains(start, "role"), strings.Contains(start, "permission"):
		return []column{role}
	case strings.Contains(start, "lab"):
		return []column{laboratory}
	default:
		return []column{status}
	}
}
