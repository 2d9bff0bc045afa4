package xlsx

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	// maxStyles is more than Excel allows.
	maxStyles = 1 << 17
	// precision is how many digits a spreadsheet keeps. Any further ones are noise.
	precision = 15
)

// style is as much of a cell's look as bears on its meaning.
type style struct {
	isDate, isPercentage, struck bool
	// wholeDigits and decimals are how many digits are always shown: 3 and 1 for 000.0.
	wholeDigits, decimals int
}

// builtInFormat gives the style of a number format that a file need not spell out.
func builtInFormat(id string) style {
	n, _ := strconv.Atoi(id) // Anything else is the general format.
	switch {
	case n == 2, n == 4, n == 39, n == 40:
		return style{decimals: 2}
	case n == 9, n == 10:
		return style{isPercentage: true}
	case n >= 14 && n <= 22, n >= 27 && n <= 36, n >= 45 && n <= 47, n >= 50 && n <= 58:
		return style{isDate: true}
	default:
		return style{}
	}
}

var (
	// decoration is the literal text, padding, colours and locales in a number format.
	decoration  = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)
	fixedDigits = regexp.MustCompile(`^[#,]*(0{0,30})(?:\.(0{0,30})#*)?$`)
)

func parseFormat(code string) style {
	const longest = 255
	code = decoration.ReplaceAllString(code[:min(len(code), longest)], "")
	forPositive, _, _ := strings.Cut(code, ";")
	if digits := fixedDigits.FindStringSubmatch(strings.TrimSpace(forPositive)); digits != nil {
		return style{wholeDigits: len(digits[1]), decimals: len(digits[2])}
	}
	return style{
		isDate:       strings.ContainsAny(strings.ToLower(forPositive), "ymdhs"),
		isPercentage: strings.Contains(forPositive, "%"),
	}
}

func (b *Workbook) readStyles(s *scanner) error {
	formats := map[string]style{}
	struckFonts := map[string]bool{}
	for s.next() {
		switch s.opened {
		case "numFmts":
			readFormats(s, formats)
		case "fonts":
			readStruckFonts(s, struckFonts)
		case "cellXfs":
			b.readCellStyles(s, formats, struckFonts)
		}
	}
	return nil
}

func readFormats(s *scanner, formats map[string]style) {
	count := 0
	for depth := s.depth; s.within(depth); {
		if s.opened == "numFmt" && count < maxStyles {
			formats[s.attribute("numFmtId")] = parseFormat(s.attribute("formatCode"))
			count++
		}
	}
}

func readStruckFonts(s *scanner, struck map[string]bool) {
	font := -1
	for depth := s.depth; s.within(depth); {
		switch {
		case s.opened == "font":
			font++
		case s.opened == "strike" && font < maxStyles:
			struck[strconv.Itoa(font)] = s.attribute("val") == "" || isTrue(s.attribute("val"))
		}
	}
}

func (b *Workbook) readCellStyles(s *scanner, formats map[string]style, struckFonts map[string]bool) {
	for depth := s.depth; s.within(depth); {
		if s.opened != "xf" || len(b.styles) == maxStyles {
			continue
		}
		look, spelledOut := formats[s.attribute("numFmtId")]
		if !spelledOut {
			look = builtInFormat(s.attribute("numFmtId"))
		}
		look.struck = struckFonts[s.attribute("fontId")]
		b.styles = append(b.styles, look)
	}
}

func (b *Workbook) styleAt(number string) style {
	i, err := strconv.Atoi(number)
	if err != nil || i < 0 || i >= len(b.styles) {
		return style{}
	}
	return b.styles[i]
}

// numberText writes a number with the zeros that its style shows, and never rounds it to fit that.
func (b *Workbook) numberText(stored string, look style) (string, error) {
	number, err := strconv.ParseFloat(stored, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		return "", errDamaged
	}
	const lastDay = 2_958_465 // 31 December 9999
	switch {
	case look.isDate && number >= 0 && number <= lastDay:
		return b.dateText(number), nil
	case look.isPercentage:
		return digitsOf(number*100, style{}) + "%", nil
	default:
		return digitsOf(number, look), nil
	}
}

func digitsOf(number float64, look style) string {
	rounded := strconv.FormatFloat(number, 'G', precision, 64)
	size, _ := strconv.ParseFloat(strings.TrimPrefix(rounded, "-"), 64) // It was just written.
	if size >= 1e15 || (size > 0 && size < 1e-15) {
		return rounded
	}
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(size, 'f', -1, 64), ".")
	text := strings.Repeat("0", max(0, look.wholeDigits-len(whole))) + whole
	fraction += strings.Repeat("0", max(0, look.decimals-len(fraction)))
	if fraction != "" {
		text += "." + fraction
	}
	if number < 0 {
		return "-" + text
	}
	return text
}

func (b *Workbook) dateText(days float64) string {
	const (
		secondsInDay = 24 * 60 * 60
		// Excel counts a 29 February 1900, which there was not.
		falseLeapDay = 60
	)
	start := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case b.from1904:
		start = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	case days < falseLeapDay:
		start = start.AddDate(0, 0, 1)
	}
	moment := time.Unix(start.Unix()+int64(math.Round(days*secondsInDay)), 0).UTC()
	if days < 1 {
		return moment.Format(time.TimeOnly)
	}
	return strings.TrimSuffix(moment.Format(time.DateTime), " 00:00:00")
}
