package cli

import (
	"errors"
	"fmt"

	"github.com/labgate/labgate/internal/text/textfile"
)

const encodingUsage = "the file's code page, such as windows-1250, if it is not UTF-8 or UTF-16"

// tellOfEncoding warns that a file's code page was guessed, or adds the flag to a refusal to guess.
func tellOfEncoding(note string, err error) error {
	if errors.Is(err, textfile.ErrUnclearCodePage) {
		return fmt.Errorf("%w\nFor example: --encoding windows-1252", err)
	}
	if err == nil && note != "" {
		warn(note + " If that is wrong, give --encoding.")
	}
	return err
}
