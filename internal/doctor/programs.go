package doctor

import (
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/labgate/labgate/config"
	"github.com/labgate/labgate/internal/launch"
)

func (c *checker) programs(context.Context) {
	for _, code := range slices.Sorted(maps.Keys(c.config.Programs)) {
		if path, err := exec.LookPath(c.config.Programs[code].Command[0]); err != nil {
			c.note("program", Fault, code+": "+err.Error(),
				"Install it, or give its full path in command under [programs."+code+"].")
		} else {
			c.pass("program", "%s runs %s", code, path)
		}
	}
	if ssh := c.config.Serve.SSH; len(ssh.Programs) > 0 {
		if err := CheckProgramIsolation(c.config, ssh.HostKey); err != nil {
			c.note("program", Fault, err.Error(),
				"Do as that says. If the server runs as another account than this, go by its log instead.")
		}
	}
}

// CheckProgramIsolation fails if the account that runs programs over SSH is privileged, or can
// read or replace the config, the secrets that it names, or the other files. It needs no transaction.
func CheckProgramIsolation(settings config.Config, others ...string) error {
	secrets := append([]string{settings.Path, settings.Serve.TLSKey, os.Getenv("PGPASSFILE")}, others...)
	if settings.Entra != nil {
		secrets = append(secrets, settings.Entra.SecretFile, settings.Entra.CertificateFile)
	}
	var files []string
	for _, path := range secrets {
		if absolute, err := filepath.Abs(path); err == nil && path != "" {
			files = append(files, absolute)
		}
	}
	account, err := launch.FindAccount(settings.Serve.SSH.ProgramUser)
	if err == nil {
		err = account.RequireNoAccess(files...)
	}
	if err != nil {
		return fmt.Errorf("%s: program_user: %w", settings.Path, err)
	}
	return nil
}
