//go:build linux

package benchmarks

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/ssh"
	"golang.org/x/sync/errgroup"

	"github.com/labgate/labgate/internal/dev/proctest"
	"github.com/labgate/labgate/internal/dev/sitetest"
)

const labgateFolder, bareFolder = "../../..", "bare"

func readUntil(screen io.Reader, text string) error {
	var seen []byte
	for chunk := make([]byte, 4096); !bytes.Contains(seen, []byte(text)); {
		n, err := screen.Read(chunk)
		seen = append(seen, chunk[:n]...)
		if err != nil {
			return errors.Join(err, errors.New(string(seen)))
		}
	}
	return nil
}

// openForm starts a program on a pty that answers no queries, and waits for its first field.
func openForm(b *testing.B, words []string) (terminal *os.File, stop func()) {
	b.Helper()
	c := proctest.Command(b, words...)
	terminal, err := pty.StartWithSize(c, &pty.Winsize{Cols: 80, Rows: 24})
	require.NoError(b, err)
	require.NoError(b, readUntil(terminal, "User code"))
	return terminal, func() { _, _, _ = c.Process.Kill(), c.Wait(), terminal.Close() }
}

func BenchmarkTerminal(b *testing.B) {
	for _, form := range []struct {
		name  string
		words []string
	}{
		{"bare", []string{proctest.Build(b, bareFolder)}},
		{"with a server", []string{proctest.Build(b, labgateFolder), "--server", sitetest.New(b).HTTP.URL}},
		{"stand-alone", []string{proctest.Build(b, labgateFolder), "--database", sitetest.New(b).Database}},
	} {
		b.Run("first frame/"+form.name, func(b *testing.B) {
			for b.Loop() {
				_, stop := openForm(b, form.words)
				b.StopTimer()
				stop()
				b.StartTimer()
			}
		})
		b.Run("echo/"+form.name, func(b *testing.B) {
			terminal, stop := openForm(b, form.words)
			defer stop()
			pauses := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // No secret.
			for i := 0; b.Loop(); i++ {
				// Keys must not fall in step with the frames.
				b.StopTimer()
				time.Sleep(time.Duration(20_000+pauses.IntN(33_333)) * time.Microsecond)
				b.StartTimer()
				letter := string("QW"[i%2])
				_, err := terminal.WriteString("\x7f" + letter)
				require.NoError(b, errors.Join(err, readUntil(terminal, letter)))
			}
		})
	}
}

// connect opens terminals that each type keys, and then wait for a text.
func connect(b *testing.B, address string, count int, keys, text string) {
	b.Helper()
	var group errgroup.Group
	group.SetLimit(4)
	for range count {
		group.Go(func() error {
			client, err := ssh.Dial(
				"tcp",
				address,
				&ssh.ClientConfig{User: "OPER1", HostKeyCallback: ssh.InsecureIgnoreHostKey()},
			)
			if err != nil {
				return err
			}
			b.Cleanup(func() { _ = client.Close() })
			session, err := client.NewSession()
			if err != nil {
				return err
			}
			keyboard, _ := session.StdinPipe() // Each fails only once the shell has started.
			screen, _ := session.StdoutPipe()
			if err = errors.Join(session.RequestPty("xterm-256color", 24, 80, nil), session.Shell()); err == nil {
				_, err = io.WriteString(keyboard, keys)
			}
			if err == nil {
				err = readUntil(screen, text)
			}
			go io.Copy(io.Discard, screen) //nolint:errcheck // It ends with the connection.
			return err
		})
	}
	require.NoError(b, group.Wait())
}

// BenchmarkSSH holds 1,000 connections. Labgate's are logged in, at Home.
func BenchmarkSSH(b *testing.B) {
	const warmUp, connections, idleFor = 20, 1000, 2 * time.Minute
	for _, form := range []struct {
		name       string
		words      []string
		keys, text string
	}{
		{"bare", []string{proctest.Build(b, bareFolder), "-ssh", b.TempDir()}, "", "Password"},
		{"labgate", []string{
			proctest.Build(b, labgateFolder), "serve", "--listen", "127.0.0.1:0", "--ssh-listen", "127.0.0.1:0", "--database", sitetest.New(b).Database,
		}, sitetest.Password + "\r\r", "Units"},
	} {
		b.Run(form.name, func(b *testing.B) {
			s := proctest.Serve(b, form.words...)
			connect(b, s.Logged("ssh"), warmUp, form.keys, form.text)
			before := s.Megabytes("VmRSS")
			connect(b, s.Logged("ssh"), connections, form.keys, form.text)
			time.Sleep(10 * time.Second)
			b.ReportMetric((s.Megabytes("VmRSS")-before)/connections, "MB/connection")
			spent := s.CPUTime()
			time.Sleep(idleFor)
			b.ReportMetric(100*float64(s.CPUTime()-spent)/float64(idleFor), "idle-%-of-a-core")
			b.ReportMetric(0, "ns/op")
		})
	}
}
