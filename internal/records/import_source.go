package records

import (
	"errors"
	"fmt"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/fault"
	"github.com/labgate/labgate/internal/text/sheet"
	"github.com/labgate/labgate/internal/text/xlsx"
)

// FileIn gives the file in the arguments of any import. The refusal of one that is too large ends with advice.
func FileIn(arguments client.Arguments, advice string) (sheet.File, error) {
	switch {
	case len(arguments.CSV)+len(arguments.XLSX) > client.MaxImportBytes:
		return sheet.File{}, fault.New(client.CodeTooLarge,
			fmt.Sprintf("The file is larger than %d MB. %s", client.MaxImportBytes>>20, advice))
	case len(arguments.XLSX) == 0:
		return sheet.File{Content: []byte(arguments.CSV), Sheet: arguments.Sheet}, nil
	case arguments.CSV != "":
		return sheet.File{}, fault.New(client.CodeInvalidRequest, "An import takes one file. Give csv or xlsx.")
	case !xlsx.IsWorkbook(arguments.XLSX):
		return sheet.File{}, fault.Invalid("xlsx", "The file is not a workbook. Give text as csv.")
	default:
		return sheet.File{Content: arguments.XLSX, Sheet: arguments.Sheet}, nil
	}
}

// RefuseFile is the refusal, in some words, of a file that could not be read.
func RefuseFile(cause error, message string) error {
	if errors.Is(cause, sheet.ErrWhichSheet) {
		return fault.Invalid(client.SheetField, message)
	}
	return fault.New(client.CodeInvalidRequest, message)
}
