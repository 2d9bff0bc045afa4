package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
	"github.com/goreleaser/nfpm/v2/files"
	"github.com/spf13/cobra/doc"

	"github.com/labgate/labgate/internal/cli"
)

// generate writes the man pages and completions.
func generate(folder string) error {
	root := cli.Commands()
	root.DisableAutoGenTag = true
	return errors.Join(
		doc.GenManTree(root, &doc.GenManHeader{Source: "Labgate", Manual: "Labgate"}, folder),
		root.GenBashCompletionFileV2(filepath.Join(folder, "bash"), true),
		root.GenZshCompletionFile(filepath.Join(folder, "zsh")),
		root.GenFishCompletionFile(filepath.Join(folder, "fish"), true))
}

func pack(dist, binary, version, arch string) error {
	generated, err := os.MkdirTemp("", "labgate")
	if err != nil {
		return err
	}
	defer os.RemoveAll(generated) //nolint:errcheck // It is in the temporary folder.
	if err := generate(generated); err != nil {
		return err
	}
	info := nfpm.WithDefaults(&nfpm.Info{
		Name:        "labgate",
		Arch:        arch,
		Version:     version,
		Section:     "science",
		License:     "MIT",
		Maintainer:  "The Labgate authors",
		Homepage:    "https://github.com/labgate/labgate",
		Description: "Login and launcher of a laboratory's terminals",
	})
	info.Depends, info.Recommends = []string{"passwd"}, []string{"ca-certificates"}
	info.Scripts = nfpm.Scripts{PreInstall: "preinst", PreRemove: "prerm", PostInstall: "postinst"}
	const manual = "/usr/share/doc/labgate/"
	for destination, source := range map[string]string{
		"/usr/lib/systemd/system/labgate.service":           "labgate.service",
		"/usr/share/man/man1/":                              generated + "/*.1",
		"/usr/share/bash-completion/completions/labgate":    generated + "/bash",
		"/usr/share/zsh/vendor-completions/_labgate":        generated + "/zsh",
		"/usr/share/fish/vendor_completions.d/labgate.fish": generated + "/fish",
		manual + "README.md":                                top + "/README.md",
		manual + "copyright":                                top + "/LICENSE",
		manual + "docs/":                                    top + "/docs/*",
	} {
		info.Contents = append(info.Contents, &files.Content{
			Source:      source,
			Destination: destination,
			FileInfo:    &files.ContentFileInfo{Mode: 0o644},
		})
	}
	info.Contents = append(info.Contents,
		&files.Content{Source: binary, Destination: "/usr/bin/labgate", FileInfo: &files.ContentFileInfo{Mode: 0o755}},
		&files.Content{
			Source:      "server.toml",
			Destination: "/etc/labgate/server.toml",
			Type:        files.TypeConfigNoReplace,
			FileInfo:    &files.ContentFileInfo{Group: "labgate", Mode: 0o640},
		},
		&files.Content{
			Destination: "/var/lib/labgate",
			Type:        files.TypeDir,
			FileInfo:    &files.ContentFileInfo{Owner: "labgate", Group: "labgate", Mode: 0o700},
		})
	file, err := os.Create(filepath.Join(dist, deb.Default.ConventionalFileName(info)))
	if err != nil {
		return err
	}
	return errors.Join(deb.Default.Package(info, file), file.Close())
}
