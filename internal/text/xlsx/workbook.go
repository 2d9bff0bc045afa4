// Package xlsx reads the cells of an Excel workbook as text. It streams each part of the
// file, so that its time and memory are bounded by the limits here, whatever the file holds.
package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"path"
	"strings"
)

// The limits that keep a small file from unpacking into a huge one.
const (
	// MaxUnpackedBytes bounds the parts that are read, together. Pictures are not read.
	MaxUnpackedBytes = 64 << 20
	// MaxTextBytes bounds the text of a sheet's cells, many of which may share one stored text.
	MaxTextBytes = 16 << 20
	MaxSheets    = 100
	// MaxColumns is as in Excel.
	MaxColumns = 16_384
)

var (
	errDamaged = errors.New("the workbook is damaged; open it in a spreadsheet, and save it again as .xlsx or CSV")
	errForeign = errors.New("the file is a zip archive, but no .xlsx workbook; save the list as .xlsx or CSV")
	errOld     = errors.New("the file is an old .xls workbook, or is encrypted; " +
		"save it as .xlsx or CSV, with no password")
	errUnpacksTooLarge = fmt.Errorf("the workbook unpacks to more than the limit of %d MB; "+
		"save the sheet as CSV, or split it", MaxUnpackedBytes>>20)
	errTooMuchText = fmt.Errorf("the sheet holds more than the limit of %d MB of text; "+
		"save it as CSV, or split it", MaxTextBytes>>20)
	errTooManySheets = fmt.Errorf("the workbook has more than %d sheets; save the one that you need alone", MaxSheets)
)

const (
	zipMark      = "PK\x03\x04"
	compoundMark = "\xd0\xcf\x11\xe0"
)

// IsWorkbook reports whether a file begins as a workbook does, of any age, and so is not text.
func IsWorkbook(raw []byte) bool {
	return bytes.HasPrefix(raw, []byte(zipMark)) || bytes.HasPrefix(raw, []byte(compoundMark))
}

// Workbook is an open file.
type Workbook struct {
	// Sheets lists those that are not hidden, in order.
	Sheets []Sheet

	// parts is by name in lower case.
	parts map[string]*zip.File
	// unpacked adds up the sizes of the parts that have been claimed.
	unpacked uint64
	from1904 bool
	texts    sharedTexts
	styles   []style
}

// Sheet is one of a workbook's tabs.
type Sheet struct {
	Name string
	book *Workbook
	part *zip.File
}

// Open reads all that a workbook's sheets share. It refuses one that would unpack to more than
// MaxUnpackedBytes by its table of contents, which package zip then holds it to.
func Open(ctx context.Context, raw []byte) (*Workbook, error) {
	if bytes.HasPrefix(raw, []byte(compoundMark)) {
		return nil, errOld
	}
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, errDamaged
	}
	book := &Workbook{parts: map[string]*zip.File{}}
	for _, part := range archive.File {
		book.parts[partKey(part.Name)] = part
	}
	root, err := book.linksOf(ctx, "")
	if err != nil {
		return nil, err
	}
	main := root.byType["officeDocument"]
	if path.Ext(main) != ".xml" {
		return nil, errForeign
	}
	linked, err := book.linksOf(ctx, main)
	if err != nil {
		return nil, err
	}
	if err := book.readSheetList(ctx, main, linked); err != nil {
		return nil, err
	}
	if err := book.readLinked(ctx, linked.byType["sharedStrings"], book.texts.read); err != nil {
		return nil, err
	}
	return book, book.readLinked(ctx, linked.byType["styles"], book.readStyles)
}

func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// claim finds a part, and counts it against MaxUnpackedBytes.
func (b *Workbook) claim(name string) (*zip.File, error) {
	part := b.parts[partKey(name)]
	if part == nil {
		return nil, errDamaged
	}
	if part.UncompressedSize64 > MaxUnpackedBytes-b.unpacked {
		return nil, errUnpacksTooLarge
	}
	b.unpacked += part.UncompressedSize64
	return part, nil
}

// readLinked reads a part, unless the workbook links to none.
func (b *Workbook) readLinked(ctx context.Context, name string, read func(*scanner) error) error {
	if name == "" {
		return nil
	}
	part, err := b.claim(name)
	if err != nil {
		return err
	}
	return scan(ctx, part, read)
}

// links names the parts that one part refers to.
type links struct{ byType, worksheetsByID map[string]string }

func (b *Workbook) linksOf(ctx context.Context, name string) (links, error) {
	folder, base := path.Split(name)
	list := folder + "_rels/" + base + ".rels"
	if b.parts[partKey(list)] == nil {
		return links{}, errForeign
	}
	found := links{byType: map[string]string{}, worksheetsByID: map[string]string{}}
	return found, b.readLinked(ctx, list, func(s *scanner) error {
		for s.next() {
			target := s.attribute("Target")
			if !strings.HasPrefix(target, "/") {
				target = path.Join(folder, target)
			}
			kind := path.Base(s.attribute("Type"))
			switch kind {
			case "worksheet":
				found.worksheetsByID[s.attribute("Id")] = target
			case "officeDocument", "sharedStrings", "styles":
				found.byType[kind] = target
			}
			if len(found.worksheetsByID) > MaxSheets {
				return errTooManySheets
			}
		}
		return nil
	})
}

func (b *Workbook) readSheetList(ctx context.Context, main string, linked links) error {
	return b.readLinked(ctx, main, func(s *scanner) error {
		for s.next() {
			if s.opened == "workbookPr" {
				b.from1904 = isTrue(s.attribute("date1904"))
			}
			target := linked.worksheetsByID[s.attribute("id")]
			hidden := strings.Contains(strings.ToLower(s.attribute("state")), "hidden")
			if s.opened != "sheet" || target == "" || hidden {
				continue
			}
			if len(b.Sheets) == MaxSheets {
				return errTooManySheets
			}
			part, err := b.claim(target)
			if err != nil {
				return err
			}
			b.Sheets = append(b.Sheets, Sheet{Name: s.attribute("name"), book: b, part: part})
		}
		return nil
	})
}

func isTrue(flag string) bool { return flag == "1" || flag == "true" }
