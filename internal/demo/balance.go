package demo

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"

	"github.com/labgate/labgate/client"
)

// ProgramCode is the application that runs Balance.
const ProgramCode = "BALANCE"

// Balance is the sample program: a pretend balance that asks Labgate, with the
// token that it was launched with, who is there and what they may do.
func Balance(ctx context.Context, api *client.Client, in io.Reader, out io.Writer) error {
	session, err := api.Session(ctx)
	if err != nil {
		return err
	}
	fmt.Fprint(out, "Balance console: a sample program, with made-up readings.\n\n")
	fmt.Fprintf(out, "Labgate says that you are %s, in %s.\n", session.User.Name, session.Laboratory.Name)
	for _, method := range []string{"RESULT.Update", "RESULT.Validate"} {
		allowed, err := api.Can(ctx, method, client.ScopeLab)
		if err != nil {
			return err
		}
		verdict := "denied"
		if allowed {
			verdict = "allowed"
		}
		fmt.Fprintf(out, "  labgate can %-16s %s\n", method, verdict)
	}

	lines := make(chan string)
	go func() {
		defer close(lines)
		for scanner := bufio.NewScanner(in); scanner.Scan(); {
			lines <- strings.TrimSpace(scanner.Text())
		}
	}()
	fmt.Fprint(out, "\nType a sample's code to weigh it. An empty line ends the program.\n")
	for {
		fmt.Fprint(out, "Sample> ")
		select {
		case <-ctx.Done():
			return nil
		case sample := <-lines:
			if sample == "" {
				return nil
			}
			grams := 50 + rand.NormFloat64()/20 //nolint:gosec // A pretend reading.
			fmt.Fprintf(out, "  %s weighs %.4f g\n", sample, grams)
		}
	}
}
