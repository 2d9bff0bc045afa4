package demo

import (
	"cmp"
	_ "embed"
	"fmt"

	"github.com/labgate/labgate/client"
	"github.com/labgate/labgate/internal/access"
	"github.com/labgate/labgate/internal/audit"
	"github.com/labgate/labgate/internal/records"
	"github.com/labgate/labgate/internal/site"
	"github.com/labgate/labgate/internal/store"
	"github.com/labgate/labgate/internal/text/tomlfile"
)

//go:embed records.toml
var recordsFile []byte

// batch is records of one class that one sample user makes in one place.
type batch struct {
	Class      string       `toml:"class"`
	Laboratory string       `toml:"laboratory"`
	Scope      client.Scope `toml:"scope"`
	By         string       `toml:"by"`
	// Then lists methods that the manager runs on each.
	Then    []string        `toml:"then"`
	Records []client.Values `toml:"records"`
}

// seedRecords goes through the records engine, so the samples obey its rules.
func seedRecords(tx *store.Tx, origin string) error {
	var file struct {
		Batches []batch `toml:"batch"`
	}
	if _, err := tomlfile.Decode("the sample records", recordsFile, &file); err != nil {
		return err
	}
	catalog, err := site.LoadCatalog(tx)
	if err != nil {
		return err
	}
	everything := catalog.Overlay(access.Role{
		Methods:    map[string]access.Level{access.Wildcard: access.Full},
		Attributes: map[string]access.AttributeLevel{access.Wildcard: access.ReadWrite},
	})
	for _, b := range file.Batches {
		lab, _, err := site.FindLaboratory(tx, cmp.Or(b.Laboratory, "PER"))
		if err != nil {
			return err
		}
		caller := records.Caller{
			Actor:        audit.Actor{Laboratory: lab.Code, Origin: origin},
			Organisation: lab.Organisation,
			Rights:       &everything,
		}
		if err := b.seed(tx, caller); err != nil {
			return fmt.Errorf("the sample records of %s: %w", b.Class, err)
		}
	}
	return nil
}

func (b batch) seed(tx *store.Tx, caller records.Caller) error {
	caller.Actor.User = cmp.Or(b.By, "ADMIN1")
	author, err := records.Open(tx, caller, b.Class)
	if err != nil {
		return err
	}
	caller.Actor.User = "MANAGER1"
	manager, err := records.Open(tx, caller, b.Class)
	if err != nil {
		return err
	}
	for _, values := range b.Records {
		made, err := author.Create(client.NewRecord{Scope: cmp.Or(b.Scope, client.ScopeOrg), Attributes: values})
		if err != nil {
			return err
		}
		for _, method := range b.Then {
			if _, err := manager.Run(made.Code(), method, client.Arguments{}); err != nil {
				return err
			}
		}
	}
	return nil
}
